// Sums are reordered only where that changes nothing, or where fast-math allows it.
// RUN: terrace-opt %s --optimize-loops | FileCheck %s --check-prefixes=CHECK,EXACT
// RUN: terrace-opt %s --optimize-loops=fast-math | FileCheck %s --check-prefixes=CHECK,FAST

// CHECK-LABEL: @floats
// EXACT-NOT: vector.reduction
// FAST: vector.reduction <add>
func.func @floats(%n: index, %a: memref<?x?xf32>, %total: memref<f32>) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %x = affine.load %a[%j, %i] : memref<?x?xf32>
      %old = affine.load %total[] : memref<f32>
      %new = arith.addf %old, %x : f32
      affine.store %new, %total[] : memref<f32>
    }
  }
  return
}

// CHECK-LABEL: @integers
// CHECK: vector.reduction <add>
func.func @integers(%n: index, %a: memref<?x?xi32>, %total: memref<i32>) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %x = affine.load %a[%j, %i] : memref<?x?xi32>
      %old = affine.load %total[] : memref<i32>
      %new = arith.addi %old, %x : i32
      affine.store %new, %total[] : memref<i32>
    }
  }
  return
}
