// RUN: terrace-opt %s --share-subexpressions --move-invariants --validate-each | FileCheck %s

// CHECK-LABEL: @shared
// CHECK-NEXT: %[[SUM:.*]] = arith.addi
// CHECK-NEXT: arith.addi {{.*}} overflow<nsw>
// CHECK-NEXT: %[[READ:.*]] = affine.load
// CHECK-NEXT: affine.store %[[SUM]]
// CHECK-NEXT: %[[AGAIN:.*]] = affine.load
// CHECK-NEXT: return %[[SUM]], %{{.*}}, %[[READ]], %[[READ]], %[[AGAIN]]
func.func @shared(%x: i32, %y: i32, %A: memref<i32>, %B: memref<i32>) -> (i32, i32, i32, i32, i32) {
  %sum = arith.addi %x, %y : i32
  %swapped = arith.addi %y, %x : i32
  %flagged = arith.addi %x, %y overflow<nsw> : i32
  %first = affine.load %A[] : memref<i32>
  %second = affine.load %A[] : memref<i32>
  affine.store %sum, %B[] : memref<i32>
  %third = affine.load %A[] : memref<i32>
  return %swapped, %flagged, %first, %second, %third : i32, i32, i32, i32, i32
}

// CHECK-LABEL: @hoisted
// CHECK-NEXT: arith.muli
// CHECK-NEXT: affine.for
// CHECK-NEXT: arith.divsi
// CHECK-NEXT: affine.for
// CHECK-NEXT: affine.load
// CHECK-NEXT: affine.store
// CHECK-NEXT: vector.print
// CHECK-NEXT: arith.remsi
func.func @hoisted(%x: i32, %y: i32, %n: index, %A: memref<i32>, %B: memref<4xi32>) {
  // This one may not run, so the division stays in it.
  affine.for %i = 0 to %n {
    affine.for %j = 0 to 4 {
      %product = arith.muli %x, %y : i32
      %quotient = arith.divsi %product, %y : i32
      %read = affine.load %A[] : memref<i32>
      affine.store %quotient, %B[%j] : memref<4xi32>
      vector.print %read : i32
      %rest = arith.remsi %y, %x : i32
      vector.print %rest : i32
    }
  }
  return
}

// The writer has a region.
// CHECK-LABEL: @updated
// CHECK: affine.for
// CHECK-NEXT: affine.load
func.func @updated(%cell: memref<i32>) {
  affine.for %i = 0 to 3 {
    %seen = affine.load %cell[] : memref<i32>
    vector.print %seen : i32
    %old = memref.generic_atomic_rmw %cell[] : memref<i32> {
    ^bb0(%x: i32):
      %doubled = arith.addi %x, %x : i32
      memref.atomic_yield %doubled : i32
    }
  }
  return
}
