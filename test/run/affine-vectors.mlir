// RUN: %check-run %s
// RUN: terrace-opt %s --canonicalize -o %t.canonical.mlir
// RUN: terrace run --interpret %t.canonical.mlir | FileCheck %s

func.func private @printMemrefI32(memref<*xi32>)

func.func @main() {
  %one = arith.constant 1 : index
  %m = memref.alloca() : memref<2x6xi32>
  %low = arith.constant dense<[0, 1, 2, 3, 4, 5]> : vector<6xi32>
  %high = arith.constant dense<[10, 11, 12, 13, 14, 15]> : vector<6xi32>
  affine.vector_store %low, %m[0, 0] : memref<2x6xi32>, vector<6xi32>
  affine.vector_store %high, %m[%one, 0] : memref<2x6xi32>, vector<6xi32>
  %middle = affine.vector_load %m[%one, %one * 2] : memref<2x6xi32>, vector<3xi32>
  affine.vector_store %middle, %m[0, %one] : memref<2x6xi32>, vector<3xi32>

  // Lanes follow the last dimension, whatever its stride.
  %even = memref.subview %m[0, 0] [2, 3] [1, 2] : memref<2x6xi32> to memref<2x3xi32, strided<[6, 2]>>
  %spread = affine.vector_load %even[0, 0] : memref<2x3xi32, strided<[6, 2]>>, vector<3xi32>
  affine.vector_store %spread, %even[1, 0] : memref<2x3xi32, strided<[6, 2]>>, vector<3xi32>

  // CHECK: [0, 12, 13, 14, 4, 5]
  // CHECK-NEXT: [0, 11, 13, 13, 4, 15]
  %any = memref.cast %m : memref<2x6xi32> to memref<*xi32>
  call @printMemrefI32(%any) : (memref<*xi32>) -> ()
  return
}
