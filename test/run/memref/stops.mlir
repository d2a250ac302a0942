// RUN: not terrace run --interpret %s --entry=subscript 2>&1 | FileCheck %s --check-prefix=SUBSCRIPT
// RUN: not terrace run --interpret %s --entry=freed 2>&1 | FileCheck %s --check-prefix=FREED
// RUN: not terrace run --interpret %s --entry=moved 2>&1 | FileCheck %s --check-prefix=MOVED
// RUN: not terrace run --interpret %s --entry=scope 2>&1 | FileCheck %s --check-prefix=SCOPE
// RUN: not terrace run --interpret %s --entry=unset 2>&1 | FileCheck %s --check-prefix=UNSET
// RUN: not terrace run --interpret %s --entry=constant 2>&1 | FileCheck %s --check-prefix=CONSTANT
// RUN: not terrace run --interpret %s --entry=negative 2>&1 | FileCheck %s --check-prefix=NEGATIVE
// RUN: not terrace run --interpret %s --entry=size 2>&1 | FileCheck %s --check-prefix=SIZE
// RUN: not terrace run --interpret %s --entry=rank 2>&1 | FileCheck %s --check-prefix=RANK
// RUN: not terrace run --interpret %s --entry=dim 2>&1 | FileCheck %s --check-prefix=DIM
// RUN: not terrace run --interpret %s --entry=slice 2>&1 | FileCheck %s --check-prefix=SLICE
// RUN: not terrace run --interpret %s --entry=split 2>&1 | FileCheck %s --check-prefix=SPLIT
// RUN: not terrace run --interpret %s --entry=gaps 2>&1 | FileCheck %s --check-prefix=GAPS
// RUN: not terrace run --interpret %s --entry=unequal 2>&1 | FileCheck %s --check-prefix=UNEQUAL
// RUN: not terrace run --interpret %s --entry=overlap 2>&1 | FileCheck %s --check-prefix=OVERLAP
// RUN: not terrace run --interpret %s --entry=askew 2>&1 | FileCheck %s --check-prefix=ASKEW
// RUN: not terrace run --interpret %s --entry=promise 2>&1 | FileCheck %s --check-prefix=PROMISE
// RUN: not terrace run --interpret %s --entry=dma 2>&1 | FileCheck %s --check-prefix=DMA
// RUN: not terrace run --interpret %s --entry=tiled 2>&1 | FileCheck %s --check-prefix=TILED

memref.global @blank : memref<i8> = uninitialized
memref.global constant @seven : memref<i8> = dense<7>

func.func @subscript() {
  %m = memref.alloc() : memref<2x2xi8>
  %c2 = arith.constant 2 : index
  %c0 = arith.constant 0 : index
  %byte = arith.constant 0 : i8
  // SUBSCRIPT: stops.mlir:[[@LINE+1]]:{{.*}}index 2 is out of bounds for dimension 1
  memref.store %byte, %m[%c0, %c2] : memref<2x2xi8>
  return
}

func.func @freed() {
  %m = memref.alloc() : memref<i8>
  %view = memref.cast %m : memref<i8> to memref<i8, strided<[], offset: ?>>
  memref.dealloc %m : memref<i8>
  // FREED: stops.mlir:[[@LINE+1]]:{{.*}}has been freed
  %x = memref.load %view[] : memref<i8, strided<[], offset: ?>>
  return
}

func.func @moved() {
  %m = memref.alloc() : memref<2xi8>
  %less = memref.realloc %m : memref<2xi8> to memref<1xi8>
  // MOVED: stops.mlir:[[@LINE+1]]:{{.*}}freed twice
  memref.dealloc %m : memref<2xi8>
  return
}

func.func @scope() {
  %m = memref.alloca_scope -> memref<i8> {
    %cell = memref.alloca() : memref<i8>
    memref.alloca_scope.return %cell : memref<i8>
  }
  // SCOPE: stops.mlir:[[@LINE+1]]:{{.*}}scope has ended
  %x = memref.load %m[] : memref<i8>
  return
}

func.func @unset() {
  %m = memref.get_global @blank : memref<i8>
  // UNSET: stops.mlir:[[@LINE+1]]:{{.*}}uninitiali
  %x = memref.load %m[] : memref<i8>
  return
}

func.func @constant() {
  %m = memref.get_global @seven : memref<i8>
  %x = memref.load %m[] : memref<i8>
  // CONSTANT: stops.mlir:[[@LINE+1]]:{{.*}}constant global
  memref.store %x, %m[] : memref<i8>
  return
}

func.func @negative() {
  %n = arith.constant -3 : index
  // NEGATIVE: stops.mlir:[[@LINE+1]]:{{.*}}size -3 is negative
  %m = memref.alloc(%n) : memref<?xi8>
  return
}

func.func @size() {
  %n = arith.constant 3 : index
  %m = memref.alloc(%n) : memref<?xi8>
  // SIZE: stops.mlir:[[@LINE+1]]:{{.*}}does not have the sizes
  %c = memref.cast %m : memref<?xi8> to memref<4xi8>
  return
}

func.func @rank() {
  %m = memref.alloc() : memref<4xi8>
  %any = memref.cast %m : memref<4xi8> to memref<*xi8>
  // RANK: stops.mlir:[[@LINE+1]]:{{.*}}does not have the rank
  %c = memref.cast %any : memref<*xi8> to memref<?x?xi8>
  return
}

func.func @dim() {
  %m = memref.alloc() : memref<4xi8>
  %c1 = arith.constant 1 : index
  // DIM: stops.mlir:[[@LINE+1]]:{{.*}}has no dimension 1
  %d = memref.dim %m, %c1 : memref<4xi8>
  return
}

func.func @slice() {
  %m = memref.alloc() : memref<4xi8>
  %c3 = arith.constant 3 : index
  // SLICE: stops.mlir:[[@LINE+1]]:{{.*}}reaches index 4
  %s = memref.subview %m[%c3] [2] [1] : memref<4xi8> to memref<2xi8, strided<[1], offset: ?>>
  return
}

func.func @split() {
  %n = arith.constant 5 : index
  %m = memref.alloc(%n) : memref<?xi8>
  // SPLIT: stops.mlir:[[@LINE+1]]:{{.*}}different numbers of elements
  %e = memref.expand_shape %m [[0, 1]] output_shape [%n, 2] : memref<?xi8> into memref<?x2xi8>
  return
}

func.func @gaps() {
  %n = arith.constant 3 : index
  %m = memref.alloc()[%n] : memref<2x2xi8, strided<[?, 1]>>
  // GAPS: stops.mlir:[[@LINE+1]]:{{.*}}not evenly spaced
  %c = memref.collapse_shape %m [[0, 1]] : memref<2x2xi8, strided<[?, 1]>> into memref<4xi8, strided<[1]>>
  return
}

func.func @unequal() {
  %n = arith.constant 3 : index
  %a = memref.alloc(%n) : memref<?xi8>
  %b = memref.alloc() : memref<4xi8>
  // UNEQUAL: stops.mlir:[[@LINE+1]]:{{.*}}sizes [3] to one of sizes [4]
  memref.copy %a, %b : memref<?xi8> to memref<4xi8>
  return
}

func.func @overlap() {
  %m = memref.alloc() : memref<2x2xi8>
  %t = memref.transpose %m (i, j) -> (j, i) : memref<2x2xi8> to memref<2x2xi8, strided<[1, 2]>>
  // OVERLAP: stops.mlir:[[@LINE+1]]:{{.*}}already overwritten
  memref.copy %t, %m : memref<2x2xi8, strided<[1, 2]>> to memref<2x2xi8>
  return
}

func.func @askew() {
  %m = memref.alloc() : memref<8xi8>
  %c1 = arith.constant 1 : index
  %word = memref.view %m[%c1][] : memref<8xi8> to memref<i32>
  // ASKEW: stops.mlir:[[@LINE+1]]:{{.*}}not a multiple of 4
  %x = memref.load %word[] : memref<i32>
  return
}

func.func @promise() {
  %m = memref.alloc() : memref<8xi8>
  %c1 = arith.constant 1 : index
  %byte = memref.view %m[%c1][] : memref<8xi8> to memref<i8>
  // PROMISE: stops.mlir:[[@LINE+1]]:{{.*}}not aligned to 2
  %a = memref.assume_alignment %byte, 2 : memref<i8>
  return
}

func.func @dma() {
  %m = memref.alloc() : memref<i8>
  %c1 = arith.constant 1 : index
  // DMA: stops.mlir:[[@LINE+1]]:{{.*}}cannot interpret 'memref.dma_wait'
  memref.dma_wait %m[], %c1 : memref<i8>
  return
}

func.func @tiled() {
  // TILED: stops.mlir:[[@LINE+1]]:{{.*}}layout has no strides
  %m = memref.alloc() : memref<4xi8, affine_map<(i) -> (i mod 2, i floordiv 2)>>
  return
}
