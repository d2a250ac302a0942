// RUN: %check-run %s
// RUN: terrace-opt %s --lower-to=quad | not grep fact
// RUN: terrace-opt %s --drop-facts | not grep fact
// RUN: not terrace run --interpret %s --entry=outside 2>&1 | FileCheck %s --check-prefix=RANGE
// RUN: not terrace run --interpret %s --entry=overlapping 2>&1 | FileCheck %s --check-prefix=DISJOINT
// RUN: not terrace run --interpret %s --entry=not_diagonal 2>&1 | FileCheck %s --check-prefix=CONTENTS
// RUN: not terrace run --interpret %s --entry=negative_zero 2>&1 | FileCheck %s --check-prefix=BITS

memref.global @m : memref<2x3xi32> = dense<[[5, 0, 0], [0, 6, 7]]>
memref.global @z : memref<f32> = dense<-0.0>

!column = memref<2x1xi32, strided<[3, 1], offset: 1>>
!sides = memref<2x2xi32, strided<[3, 2]>>

func.func @main() {
  %m = memref.get_global @m : memref<2x3xi32>
  %zero = arith.constant 0 : i32
  %two = arith.constant 2 : index
  fact.contents %m is %zero where affine_set<(i, j) : (i - j - 1 >= 0)> : memref<2x3xi32>
  fact.contents %m is %zero unless affine_set<(i, j)[k] : (j - i >= 0, i * k - j >= 0)>[%two] : memref<2x3xi32>
  %middle = memref.subview %m[0, 1] [2, 1] [1, 1] : memref<2x3xi32> to !column
  %sides = memref.subview %m[0, 0] [2, 2] [1, 2] : memref<2x3xi32> to !sides
  fact.disjoint %middle, %sides : !column, !sides
  %x = affine.load %m[1, 1] : memref<2x3xi32>
  fact.range %x in [%zero, 6] : i32
  // CHECK: 6
  vector.print %x : i32
  return
}

func.func @outside() {
  %x = arith.constant -1 : i32
  // RANGE: run.mlir:[[#@LINE+1]]:3: error: {{.*}}the fact is false: -1 is not in [0, 9]
  fact.range %x in [0, 9] : i32
  return
}

func.func @overlapping() {
  %m = memref.get_global @m : memref<2x3xi32>
  %middle = memref.subview %m[0, 1] [2, 1] [1, 1] : memref<2x3xi32> to !column
  // DISJOINT: run.mlir:[[#@LINE+1]]:3: error: {{.*}}element [0, 1] of array #1 overlaps array #0
  fact.disjoint %middle, %m : !column, memref<2x3xi32>
  return
}

func.func @not_diagonal() {
  %m = memref.get_global @m : memref<2x3xi32>
  %zero = arith.constant 0 : i32
  // CONTENTS: run.mlir:[[#@LINE+1]]:3: error: {{.*}}element [1, 2] holds something else
  fact.contents %m is %zero unless affine_set<(i, j) : (i - j == 0)> : memref<2x3xi32>
  return
}

func.func @negative_zero() {
  %z = memref.get_global @z : memref<f32>
  %zero = arith.constant 0.0 : f32
  // BITS: run.mlir:[[#@LINE+1]]:3: error: {{.*}}the fact is false
  fact.contents %z is %zero : memref<f32>
  return
}
