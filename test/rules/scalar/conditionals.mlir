// RUN: terrace-opt %s --expand-conditional-forwards --validate-each | FileCheck %s --check-prefix=FORWARDS
// RUN: terrace-opt %s --expand-conditional-backwards --validate-each | FileCheck %s --check-prefix=BACKWARDS
// RUN: terrace-opt %s --expand-conditional-backwards=ignore-gain --expand-conditional-forwards=ignore-gain \
// RUN:   --validate-each | FileCheck %s --check-prefix=FORCED

// FORWARDS-LABEL: @diagonal
// FORWARDS: %[[ZERO:.*]] = arith.constant 0
// FORWARDS: %[[NEXT:.*]] = affine.if
// FORWARDS-NEXT: %[[READ:.*]] = affine.load
// FORWARDS-NEXT: arith.muli %[[READ]]
// FORWARDS-NEXT: arith.addi
// FORWARDS-NEXT: affine.yield
// FORWARDS-NEXT: else
// FORWARDS-NEXT: arith.muli %[[ZERO]]
// FORWARDS: }
// FORWARDS-NEXT: affine.yield %[[NEXT]]
func.func @diagonal(%A: memref<4xi32>, %y: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %total = affine.for %k = 0 to 4 iter_args(%sum = %y) -> i32 {
    %x = affine.if affine_set<(k) : (k - 2 == 0)>(%k) -> i32 {
      %read = affine.load %A[%k] : memref<4xi32>
      affine.yield %read : i32
    } else {
      affine.yield %zero : i32
    }
    %product = arith.muli %x, %y : i32
    %next = arith.addi %sum, %product : i32
    affine.yield %next : i32
  }
  return %total : i32
}

// BACKWARDS-LABEL: @needed_in_one_arm
// BACKWARDS-NEXT: vector.print
// BACKWARDS-NEXT: arith.cmpi
// BACKWARDS-NEXT: scf.if
// BACKWARDS-NEXT: %[[SQUARE:.*]] = arith.muli
// BACKWARDS-NEXT: vector.print %[[SQUARE]]

// What the conditional tests stays before it, and an arm that was missing is made.
// FORCED-LABEL: @needed_in_one_arm
// FORCED-NEXT: vector.print
// FORCED-NEXT: arith.cmpi
// FORCED-NEXT: scf.if
// FORCED: else
// FORCED-NEXT: arith.muli
// FORCED-NEXT: vector.print
// FORCED-NEXT: }
// FORCED-NEXT: return
func.func @needed_in_one_arm(%x: i32, %y: i32) {
  vector.print %x : i32
  %is_less = arith.cmpi slt, %x, %y : i32
  %square = arith.muli %x, %x : i32
  scf.if %is_less {
    vector.print %square : i32
  }
  vector.print %y : i32
  return
}
