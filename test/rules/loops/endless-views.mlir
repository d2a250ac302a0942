// RUN: terrace-opt %s --loop-reverse=ignore-gain -o %t.mlir
// RUN: FileCheck %s < %t.mlir
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT
// RUN: terrace run -O0 %t.mlir | FileCheck %s --check-prefix=OUT

// A view of a pointer, such as raising makes, may be so long that the address of its end would wrap.
// CHECK-LABEL: @copy
// CHECK: {terrace.versioned}
func.func @copy(%from: memref<?xi32>, %to: memref<?xi32>) {
  affine.for %i = 0 to 3 {
    %x = affine.load %from[%i] : memref<?xi32>
    affine.store %x, %to[%i] : memref<?xi32>
  }
  return
}

func.func @main() {
  %c16 = arith.constant 16 : index
  %cells = quad.slot %c16 align 4
  %c0 = arith.constant 0 : index
  %c4 = arith.constant 4 : index
  %endless = arith.constant 0x7fffffffffffffff : index
  %second = quad.offset %cells + %c4
  %from = quad.view %cells[%endless] : memref<?xi32>
  %to = quad.view %second[%endless] : memref<?xi32>
  %numbers = arith.constant dense<[1, 2, 3, 4]> : vector<4xi32>
  vector.store %numbers, %from[%c0] : memref<?xi32>, vector<4xi32>
  call @copy(%from, %to) : (memref<?xi32>, memref<?xi32>) -> ()
  %copied = vector.load %from[%c0] : memref<?xi32>, vector<4xi32>
  // OUT: ( 1, 1, 1, 1 )
  vector.print %copied : vector<4xi32>
  return
}
