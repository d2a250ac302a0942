// RUN: %roundtrip %s
// RUN: terrace-opt %s --mlir-print-local-scope | FileCheck %s

func.func @f(%n: index, %x: i8, %a: memref<?x?xf32>, %b: memref<4xi8>, %zero: f32) {
  // CHECK: fact.range %arg0 in [1, 100] : index
  fact.range %n in [1, 100] : index
  // CHECK: fact.range %arg1 in [-128, %arg1] {note} : i8
  fact.range %x in [-128, %x] {note} : i8
  // CHECK: fact.disjoint %arg2, %arg3 : memref<?x?xf32>, memref<4xi8>
  fact.disjoint %a, %b : memref<?x?xf32>, memref<4xi8>
  // CHECK: fact.contents %arg3 is %arg1 : memref<4xi8>
  fact.contents %b is %x : memref<4xi8>
  // CHECK: fact.contents %arg2 is %arg4 unless affine_set<(d0, d1) : (d0 - d1 == 0)> : memref<?x?xf32>
  fact.contents %a is %zero unless affine_set<(i, j) : (i - j == 0)> : memref<?x?xf32>
  // CHECK: fact.contents %arg3 is %arg1 where affine_set<(d0)[s0] : (d0 - s0 >= 0)>[%arg0] : memref<4xi8>
  fact.contents %b is %x where affine_set<(i)[n] : (i - n >= 0)>[%n] : memref<4xi8>
  return
}
