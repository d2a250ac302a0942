// RUN: terrace-opt --canonicalize %s | FileCheck %s

// CHECK-LABEL: func @sizes(
// CHECK-SAME: %[[A:.*]]: index, %[[B:.*]]: index)
// CHECK-DAG: %[[THREE:.*]] = arith.constant 3 : index
// CHECK-DAG: %[[FIVE:.*]] = arith.constant 5 : index
// CHECK: return %[[FIVE]], %[[B]], %[[THREE]]
func.func @sizes(%a: index, %b: index) -> (index, index, index) {
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %m = memref.alloc(%a, %b) : memref<?x5x?xi8>
  %any = memref.cast %m : memref<?x5x?xi8> to memref<*xi8>
  %middle = memref.dim %any, %c1 : memref<*xi8>
  %last = memref.dim %m, %c2 : memref<?x5x?xi8>
  %rank = memref.rank %any : memref<*xi8>
  return %middle, %last, %rank : index, index, index
}

// CHECK-LABEL: func @no_such_dimension
// CHECK: memref.dim
func.func @no_such_dimension(%n: index) -> index {
  %c1 = arith.constant 1 : index
  %m = memref.alloca(%n) : memref<?xi8>
  %size = memref.dim %m, %c1 : memref<?xi8>
  return %size : index
}

// CHECK-LABEL: func @same_array
// CHECK-NEXT: return %arg0
func.func @same_array(%m: memref<2x3xi8>) -> memref<2x3xi8> {
  %a = memref.cast %m : memref<2x3xi8> to memref<?x?xi8>
  %b = memref.cast %a : memref<?x?xi8> to memref<2x3xi8>
  %c = memref.subview %b[0, 0] [2, 3] [1, 1] : memref<2x3xi8> to memref<2x3xi8>
  %d = memref.transpose %c (i, j) -> (i, j) : memref<2x3xi8> to memref<2x3xi8>
  %e = memref.collapse_shape %d [[0], [1]] : memref<2x3xi8> into memref<2x3xi8>
  %f = memref.expand_shape %e [[0], [1]] output_shape [2, 3] : memref<2x3xi8> into memref<2x3xi8>
  %g = memref.memory_space_cast %f : memref<2x3xi8> to memref<2x3xi8>
  return %g : memref<2x3xi8>
}

!grid = memref<?x?xi8, strided<[?, ?]>>

// The type is the same, but the array is not.
// CHECK-LABEL: func @other_array
// CHECK-NEXT: memref.subview
// CHECK-NEXT: memref.transpose
func.func @other_array(%m: !grid, %n: index) -> !grid {
  %a = memref.subview %m[0, 0] [%n, %n] [1, 1] : !grid to !grid
  %b = memref.transpose %a (i, j) -> (j, i) : !grid to !grid
  return %b : !grid
}
