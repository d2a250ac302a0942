// RUN: not terrace-opt %s --cse --expand-memref --mlir-print-ir-before-all 2>&1 | FileCheck %s --implicit-check-not='IR Dump'
// RUN: terrace-opt %s --lower-affine --expand-memref --convert-scf-to-cf -o %t
// RUN: terrace-opt %s --lower-to=quad | diff %t -

func.func @clear(%m: memref<8xi8>, %zero: i8) {
  // CHECK: contracts.mlir:[[@LINE+1]]:3: error: pass 'expand-memref' does not accept 'affine.for'; run --lower-affine first
  affine.for %i = 0 to 8 {
    affine.store %zero, %m[%i] : memref<8xi8>
  }
  return
}
