// RUN: terrace-opt %s --split-input-file --verify-diagnostics

func.func @poison_with_a_number() {
  // expected-error@+1 {{must be #ub.poison}}
  %0 = ub.poison <1> : i32
  return
}

// -----

func.func @code_after_unreachable() {
  // expected-error@+1 {{must be the last operation}}
  ub.unreachable
  return
}
