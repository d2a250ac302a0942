// RUN: %check-run %s
// RUN: terrace-opt %s --canonicalize -o %t.canonical.mlir
// RUN: terrace run --interpret %t.canonical.mlir | FileCheck %s

func.func private @printMemrefI32(memref<*xi32>)

func.func @main() {
  %one = arith.constant 1 : index
  %two = arith.constant 2 : index
  %m = memref.alloc(%two) : memref<?x4xi32>
  affine.for %i = 0 to %two {
    affine.for %j = 0 to 4 {
      %place = affine.apply affine_map<(d0, d1) -> (d0 * 10 + d1)>(%i, %j)
      %value = arith.index_cast %place : index to i32
      affine.prefetch %m[%i + 100, %j], write, locality<3>, data : memref<?x4xi32>
      affine.store %value, %m[%i, %j] : memref<?x4xi32>
    }
  }
  %even = memref.subview %m[0, 0] [2, 2] [1, 2] : memref<?x4xi32> to memref<2x2xi32, strided<[4, 2]>>
  %corner = affine.load %m[symbol(%two) - 1, (%one - 2) mod 4] : memref<?x4xi32>
  affine.store %corner, %even[%one floordiv 2, %one] : memref<2x2xi32, strided<[4, 2]>>

  // CHECK: [0, 1, 13, 3]
  // CHECK-NEXT: [10, 11, 12, 13]
  %any = memref.cast %m : memref<?x4xi32> to memref<*xi32>
  call @printMemrefI32(%any) : (memref<*xi32>) -> ()
  memref.dealloc %m : memref<?x4xi32>
  return
}
