// RUN: %roundtrip %s
// RUN: %same-as-mlir %s

memref.global @declared : memref<3xi8>
memref.global "private" @scratch : memref<2x2xf64> = uninitialized {alignment = 128 : i64}
memref.global "public" constant @primes : memref<4xi32> = dense<[2, 3, 5, 7]>
memref.global constant @half : memref<f16, 2> = dense<0.5> {my.note}
memref.global "nested" @"mostly zero" : memref<2x3xf32> = sparse<[[1, 2]], [4.0]>

func.func @allocation(%n: index) -> f32 {
  %a = memref.alloc(%n) {alignment = 32} : memref<?xf32>
  %b = memref.alloc(%n)[%n, %n] : memref<2x?xf32, strided<[?, 1], offset: ?>, 3>
  %c = memref.alloca()[%n] : memref<4xi1, affine_map<(d0)[s0] -> (d0 + s0)>>
  %d = memref.realloc %a : memref<?xf32> to memref<8xf32>
  %e = memref.realloc %d(%n) {alignment = 16} : memref<8xf32> to memref<?xf32>
  memref.alloca_scope {
    %f = memref.alloca() : memref<vector<4xf32>>
  }
  %g = memref.alloca_scope -> f32 {
    %h = memref.load %e[%n] : memref<?xf32>
    memref.alloca_scope.return %h : f32
  } {my.note}
  memref.dealloc %e : memref<?xf32>
  %i = memref.get_global @primes : memref<4xi32> {my.note}
  return %g : f32
}

func.func @access(%m: memref<4x?xf32>, %u: memref<*xf32>, %tag: memref<i32>, %i: index) {
  %a = memref.load %m[%i, %i] {alignment = 8, nontemporal = true} : memref<4x?xf32>
  %b = memref.load %tag[] {nontemporal = false} : memref<i32>
  memref.store %a, %m[%i, %i] {nontemporal = true} : memref<4x?xf32>
  memref.copy %m, %u : memref<4x?xf32> to memref<*xf32>
  memref.prefetch %m[%i, %i], read, locality<0>, data : memref<4x?xf32>
  memref.prefetch %tag[], write, locality<3>, instr : memref<i32>
  %c = memref.generic_atomic_rmw %m[%i, %i] : memref<4x?xf32> {
  ^bb0(%old: f32):
    memref.atomic_yield %a : f32
  } {my.note}
  %d = memref.atomic_rmw maximumf %a, %m[%i, %i] : (f32, memref<4x?xf32>) -> f32
  %e = memref.atomic_rmw "xori" %b, %tag[] {my.note} : (i32, memref<i32>) -> i32
  memref.dma_start %m[%i, %i], %m[%i, %i], %i, %tag[] : memref<4x?xf32>, memref<4x?xf32>, memref<i32>
  memref.dma_start %m[%i, %i], %m[%i, %i], %i, %tag[], %i, %i : memref<4x?xf32>, memref<4x?xf32>, memref<i32>
  memref.dma_wait %tag[], %i : memref<i32>
  return
}

func.func @queries(%m: memref<4x?xf32, 1>, %one: memref<3xf32>, %none: memref<f32>, %u: memref<*xf32>, %i: index) -> index {
  %a = memref.dim {my.note} %m, %i : memref<4x?xf32, 1>
  %b = memref.rank %u : memref<*xf32>
  %c:6 = memref.extract_strided_metadata %m : memref<4x?xf32, 1> -> memref<f32, 1>, index, index, index, index, index
  %d:4 = memref.extract_strided_metadata %one : memref<3xf32> -> memref<f32>, index, index, index
  %e:2 = memref.extract_strided_metadata %none : memref<f32> -> memref<f32>, index
  %f = memref.extract_aligned_pointer_as_index %u : memref<*xf32> -> index
  return %c#5 : index
}

func.func @casts(%m: memref<4x6xf32>, %row: memref<1x6xf32>) {
  %a = memref.cast %m : memref<4x6xf32> to memref<?x6xf32, strided<[?, 1], offset: ?>>
  %b = memref.cast %m : memref<4x6xf32> to memref<*xf32>
  %c = memref.memory_space_cast %b : memref<*xf32> to memref<*xf32, 5>
  %d = memref.assume_alignment %m, 64 : memref<4x6xf32>
  %e:2 = memref.distinct_objects %m, %row : memref<4x6xf32>, memref<1x6xf32>
  return
}

func.func @views(%m: memref<4x6xf32>, %bytes: memref<?xi8>, %shape: memref<3xi32>, %one: memref<f32>, %i: index) {
  %a = memref.subview %m[1, %i] [2, %i] [2, 1] : memref<4x6xf32> to memref<2x?xf32, strided<[12, 1], offset: ?>>
  %b = memref.subview %m[0, 2] [4, 1] [1, 1] : memref<4x6xf32> to memref<4xf32, strided<[6], offset: 2>>
  %c = memref.subview %m[0, 0] [1, 1] [1, 1] : memref<4x6xf32> to memref<f32>
  %d = memref.subview %one[] [] [] : memref<f32> to memref<f32>
  %e = memref.view %bytes[%i][%i] : memref<?xi8> to memref<?x2xf64>
  %f = memref.reinterpret_cast %m to offset: [%i], sizes: [3, %i], strides: [-1, 2]
      : memref<4x6xf32> to memref<3x?xf32, strided<[-1, 2], offset: ?>>
  %g = memref.reshape %m(%shape) : (memref<4x6xf32>, memref<3xi32>) -> memref<?x2x?xf32>
  %h = memref.expand_shape %a [[0], [1, 2]] output_shape [2, %i, 2]
      : memref<2x?xf32, strided<[12, 1], offset: ?>> into memref<2x?x2xf32, strided<[12, 2, 1], offset: ?>>
  %j = memref.expand_shape %one [] output_shape [1, 1] : memref<f32> into memref<1x1xf32>
  %unit = memref.cast %bytes : memref<?xi8> to memref<?xi8, strided<[1]>>
  %pairs = memref.expand_shape %unit [[0, 1]] output_shape [%i, 2] : memref<?xi8, strided<[1]>> into memref<?x2xi8>
  %k = memref.collapse_shape %m [[0, 1]] : memref<4x6xf32> into memref<24xf32>
  %l = memref.transpose %m (i, j) -> (j, i) {my.note} : memref<4x6xf32> to memref<6x4xf32, affine_map<(i, j) -> (i + j * 6)>>
  return
}
