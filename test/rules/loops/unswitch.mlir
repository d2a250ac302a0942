// RUN: terrace-opt %s --loop-unswitch --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

// CHECK-LABEL: @outermost
// CHECK-NEXT: affine.if affine_set<()[s0] : (s0 - 2 >= 0)>()[%arg0]
// CHECK-COUNT-2: affine.for
// CHECK-NEXT: vector.print
// CHECK-NOT: affine.if
func.func @outermost(%n: index) {
  affine.for %i = 0 to 2 {
    affine.for %j = 0 to 3 {
      affine.if affine_set<()[n] : (n >= 2)>()[%n] {
        vector.print %j : index
      }
    }
  }
  return
}

// The condition is defined only if the loop runs.
// CHECK-LABEL: @dividing
// CHECK: arith.cmpi slt
// CHECK-NEXT: scf.if
// CHECK-NEXT: arith.divsi
// CHECK: scf.if
// CHECK-NEXT: scf.for
func.func @dividing(%n: i32, %x: i32) -> i32 {
  %c0 = arith.constant 0 : i32
  %c1 = arith.constant 1 : i32
  %end = scf.for %i = %c0 to %n step %c1 iter_args(%y = %x) -> i32 : i32 {
    %share = arith.divsi %x, %n : i32
    %none = arith.cmpi eq, %share, %c0 : i32
    %next = scf.if %none -> i32 {
      scf.yield %i : i32
    } else {
      %sum = arith.addi %y, %share : i32
      scf.yield %sum : i32
    }
    scf.yield %next : i32
  }
  return %end : i32
}

// CHECK-LABEL: @guarded_division
// CHECK: affine.for
// CHECK: arith.divsi
func.func @guarded_division(%n: index, %x: index) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: the condition may be undefined
  affine.for %i = 0 to 4 {
    %reached = arith.cmpi slt, %i, %n : index
    scf.if %reached {
      %share = arith.divsi %x, %n : index
      %is_root = arith.cmpi eq, %share, %n : index
      scf.if %is_root {
        vector.print %i : index
      }
    }
  }
  return
}
// SAYS: could not exercise 0
