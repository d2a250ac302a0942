// RUN: terrace-opt %s --split-input-file --verify-diagnostics

func.func @sine_of_integer(%a: i32) {
  // expected-error@+1 {{must be a float}}
  %0 = math.sin %a : i32
  return
}

// -----

func.func @bits_of_float(%a: f32) {
  // expected-error@+1 {{must be a signless integer or an index}}
  %0 = math.ctpop %a : f32
  return
}

// -----

func.func @one_exponent_for_many_lanes(%a: vector<2xf32>, %n: i32) {
  // expected-error@+1 {{same shape}}
  %0 = math.fpowi %a, %n : vector<2xf32>, i32
  return
}

// -----

func.func @one_answer_for_many_lanes(%a: vector<2xf32>) {
  // expected-error@+1 {{'result' must be 'vector<2xi1>'}}
  %0 = "math.isnan"(%a) : (vector<2xf32>) -> i1
  return
}
