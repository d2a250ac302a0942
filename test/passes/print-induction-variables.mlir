// RUN: terrace-opt %s --print-dataflow=analysis=induction-variables | FileCheck %s
// RUN: terrace-opt %s --print-dataflow='analysis=induction-variables format=dot' -o /dev/null 2>&1 \
// RUN:   | FileCheck %s --check-prefix=DOT

// The inner loop advances a variable of the outer one.
// CHECK-LABEL: func.func @nest
func.func @nest(%n: index, %m: index, %first: index) -> index {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %three = arith.constant 3 : index
  %end = scf.for %i = %one to %n step %one iter_args(%outer = %first) -> index {
    // CHECK: arith.muli {{.*}}dataflow.after = "[[SCALED:%[0-9]+]] = {3, +, 3}"
    // CHECK-SAME: dataflow.before = "%arg3 = {1, +, 1}, %arg4 = {%arg2, +, 3 * count(%arg5)}"
    %scaled = arith.muli %i, %three : index
    // A square is not linear.
    // CHECK-NEXT: arith.muli %arg3, %arg3 : index
    %square = arith.muli %i, %i : index
    %after = scf.for %j = %zero to %m step %one iter_args(%inner = %outer) -> index {
      // CHECK: arith.addi {{.*}} = {%arg4 + 3, +, 3}"
      // CHECK-SAME: dataflow.before = "%arg5 = {0, +, 1}, %arg6 = {%arg4, +, 3}"
      %next = arith.addi %inner, %three : index
      scf.yield %next : index
    }
    scf.yield %after : index
  }
  return %end : index
}

// CHECK-LABEL: func.func @branches
// DOT: digraph "branches"
func.func @branches(%n: i32, %step: i32) -> i32 {
  cf.br ^loop(%n, %n : i32, i32)
^loop(%down: i32, %product: i32):
  // CHECK: arith.subi {{.*}}dataflow.before = "%0 = {%arg0, +, -1 * %arg1}"}
  // DOT: // %0 = {%arg0, +, -1 * %arg1}
  %less = arith.subi %down, %step : i32
  %more = arith.muli %product, %step : i32
  %again = arith.cmpi sgt, %less, %step : i32
  cf.cond_br %again, ^loop(%less, %more : i32, i32), ^done
^done:
  return %more : i32
}
