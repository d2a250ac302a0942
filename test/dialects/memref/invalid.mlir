// RUN: terrace-opt %s --split-input-file --verify-diagnostics

func.func @f() {
  // expected-error @+1 {{has 0 dynamic sizes, but needs 1}}
  %m = memref.alloc() : memref<?xi8>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{has 0 layout symbols, but needs 2}}
  %m = memref.alloca() : memref<2xi8, strided<[?], offset: ?>>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{power of two}}
  %m = memref.alloc() {alignment = 24} : memref<2xi8>
  return
}

// -----

// expected-error @+1 {{must be inside a function}}
%m = memref.alloca() : memref<i8>

// -----

func.func @f(%i: index) {
  %r = memref.alloca_scope -> i8 {
    // expected-error @+1 {{must be 'i8' to match the scope}}
    memref.alloca_scope.return %i : index
  }
  return
}

// -----

func.func @f(%m: memref<2xi8, strided<[2]>>) {
  // expected-error @+1 {{needs the identity layout}}
  %r = memref.realloc %m : memref<2xi8, strided<[2]>> to memref<4xi8>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{same memory space}}
  %r = memref.realloc %m : memref<2xi8> to memref<4xi8, 1>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{same element type}}
  %r = memref.realloc %m : memref<2xi8> to memref<4xi16>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{has 0 dynamic sizes, but needs 1}}
  %r = memref.realloc %m : memref<2xi8> to memref<?xi8>
  return
}

// -----

func.func @f(%m: memref<2x2xi8>) {
  // expected-error @+1 {{a memref of rank 1}}
  %r = memref.realloc %m : memref<2x2xi8> to memref<4xi8>
  return
}

// -----

func.func @f(%m: memref<2x2xi8>, %v: i8, %i: index) {
  // expected-error @+1 {{has 1 subscripts, but needs 2}}
  %r = memref.load %m[%i] : memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<2x2xi8>, %v: i8, %i: index) {
  // expected-error @+1 {{has 0 subscripts, but needs 2}}
  memref.store %v, %m[] : memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<2x2xi8>, %v: i8, %i: index) {
  // expected-error @+1 {{has 1 subscripts, but needs 2}}
  memref.prefetch %m[%i], read, locality<1>, data : memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<2x2xi8>, %v: i8, %i: index) {
  // expected-error @+1 {{locality from 0 to 3}}
  memref.prefetch %m[%i, %i], read, locality<4>, data : memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<2x2xi8>, %v: i8, %i: index) {
  // expected-error @+1 {{expected 'write' or 'read'}}
  memref.prefetch %m[%i, %i], peek, locality<1>, data : memref<2x2xi8>
  return
}

// -----

func.func @f(%a: memref<2xi8>, %b: memref<3xi8>) {
  // expected-error @+1 {{same shape}}
  memref.copy %a, %b : memref<2xi8> to memref<3xi8>
  return
}

// -----

func.func @f(%a: memref<2xi8>, %b: memref<2xi1>) {
  // expected-error @+1 {{same element type}}
  memref.copy %a, %b : memref<2xi8> to memref<2xi1>
  return
}

// -----

func.func @f(%m: memref<2xi8>, %v: i8, %i: index) {
  // expected-error @+1 {{has 0 subscripts, but needs 1}}
  %r = memref.generic_atomic_rmw %m[] : memref<2xi8> {
  ^bb0(%old: i8):
    memref.atomic_yield %v : i8
  }
  return
}

// -----

func.func @f(%m: memref<2xi8>, %v: i8, %i: index) {
  // expected-error @+1 {{must be 'i8' to match the element}}
  %r = memref.generic_atomic_rmw %m[%i] : memref<2xi8> {
  ^bb0(%old: f32):
    memref.atomic_yield %v : i8
  }
  return
}

// -----

func.func @f(%m: memref<2xi8>, %v: i8, %i: index) {
  %r = memref.generic_atomic_rmw %m[%i] : memref<2xi8> {
  ^bb0(%old: i8):
    // expected-error @+1 {{must be 'i8' to match the element}}
    memref.atomic_yield %i : index
  }
  return
}

// -----

func.func @f(%m: memref<2xi8>, %v: i8, %i: index) {
  %r = memref.generic_atomic_rmw %m[%i] : memref<2xi8> {
  ^bb0(%old: i8):
    // expected-error @+1 {{has effects}}
    memref.store %v, %m[%i] : memref<2xi8>
    memref.atomic_yield %v : i8
  }
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{memref of known rank as its target}}
  "memref.dma_start"(%m, %i, %i, %m) : (memref<i8>, index, index, memref<i8>) -> ()
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{indices for the number of elements}}
  "memref.dma_start"(%m, %m, %m, %m) : (memref<i8>, memref<i8>, memref<i8>, memref<i8>) -> ()
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{or neither}}
  "memref.dma_start"(%m, %m, %i, %m, %i) : (memref<i8>, memref<i8>, index, memref<i8>, index) -> ()
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{has 1 subscripts, but needs 0}}
  memref.dma_wait %m[%i], %i : memref<i8>
  return
}

// -----

// expected-error @+1 {{static shape}}
memref.global @g : memref<?xi8>

// -----

// expected-error @+1 {{expected elements or 'uninitialized'}}
memref.global @g : memref<i8> = "text"

// -----

// expected-error @+1 {{visibility}}
memref.global "secret" @g : memref<i8>

// -----

// expected-error @+1 {{needs elements or 'unit'}}
"memref.global"() <{sym_name = "g", type = memref<i8>, initial_value = 1 : i8}> : () -> ()

// -----

// expected-error @+1 {{cannot hold a value}}
"memref.global"() <{sym_name = "g", type = memref<2xi8>, initial_value = dense<1> : tensor<3xi8>}> : () -> ()

// -----

func.func @f() {
  // expected-error @+1 {{is not a global}}
  %m = memref.get_global @f : memref<i8>
  return
}

// -----

memref.global @g : memref<i8>
func.func @f() {
  // expected-error @+1 {{to match the global}}
  %m = memref.get_global @g : memref<1xi8>
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{rank is not 0}}
  %r = memref.dim %m, %i : memref<i8>
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{has 4 results, but needs 2}}
  %r:4 = memref.extract_strided_metadata %m : memref<i8> -> memref<i8>, index, index, index
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{to match its source}}
  %r:2 = memref.extract_strided_metadata %m : memref<i8> -> memref<i1>, index
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{same shape}}
  %r = memref.cast %m : memref<2xi8> to memref<3xi8>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{same element type}}
  %r = memref.cast %m : memref<2xi8> to memref<*xi1>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{same memory space}}
  %r = memref.cast %m : memref<2xi8> to memref<2xi8, 1>
  return
}

// -----

func.func @f(%m: memref<*xi8>) {
  // expected-error @+1 {{known rank on at least one side}}
  %r = memref.cast %m : memref<*xi8> to memref<*xi8>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{cannot reconcile}}
  %r = memref.cast %m : memref<2xi8> to memref<2xi8, strided<[2]>>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{cannot reconcile}}
  %r = memref.cast %m : memref<2xi8> to memref<2xi8, strided<[1], offset: 1>>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{cannot change the shape}}
  %r = memref.memory_space_cast %m : memref<2xi8> to memref<?xi8, 1>
  return
}

// -----

func.func @f(%m: memref<2xi8>) {
  // expected-error @+1 {{same element type}}
  %r = memref.memory_space_cast %m : memref<2xi8> to memref<2xi1, 1>
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{power of two}}
  %r = memref.assume_alignment %m, 12 : memref<i8>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{at least one operand}}
  "memref.distinct_objects"() : () -> ()
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{to match its operands}}
  %r = "memref.distinct_objects"(%m) : (memref<i8>) -> memref<i1>
  return
}

// -----

func.func @f(%m: memref<4x4xi8>) {
  // expected-error @+1 {{has 1 offsets, but needs 2}}
  %r = memref.subview %m[0] [2] [1] : memref<4x4xi8> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{cannot have -1}}
  %r = memref.subview %m[-1] [2] [1] : memref<4xi8> to memref<2xi8, strided<[1], offset: -1>>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{must give 'memref<2xi8, strided<[1], offset: 1>>'}}
  %r = memref.subview %m[1] [2] [1] : memref<4xi8> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{must give 'memref<2xi8, strided<[2]>>'}}
  %r = memref.subview %m[0] [2] [2] : memref<4xi8> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4x4xi8>) {
  // expected-error @+1 {{less any dimensions of size 1}}
  %r = memref.subview %m[0, 0] [2, 2] [1, 1] : memref<4x4xi8> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4x4xi8>) {
  // expected-error @+1 {{less any dimensions of size 1}}
  %r = memref.subview %m[0, 0] [2, 1] [1, 1] : memref<4x4xi8> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{same memory space}}
  %r = memref.subview %m[0] [2] [1] : memref<4xi8> to memref<2xi8, 1>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{same element type}}
  %r = memref.subview %m[0] [2] [1] : memref<4xi8> to memref<2xi1>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{reaches subscript 4 of dimension 0}}
  %r = memref.subview %m[0] [3] [2] : memref<4xi8> to memref<3xi8, strided<[2]>>
  return
}

// -----

func.func @f(%m: memref<4xi8>, %i: index) {
  // expected-error @+1 {{reaches subscript 4 of dimension 0}}
  %r = memref.subview %m[4] [%i] [1] : memref<4xi8> to memref<?xi8, strided<[1], offset: 4>>
  return
}

// -----

func.func @f(%m: memref<4xi8, affine_map<(i) -> (i mod 2)>>) {
  // expected-error @+1 {{strided layout}}
  %r = memref.subview %m[0] [2] [1] : memref<4xi8, affine_map<(i) -> (i mod 2)>> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{0 operands for its 1 dynamic sizes}}
  %r = "memref.subview"(%m) <{operandSegmentSizes = array<i32: 1, 0, 0, 0>, static_offsets = array<i64: 0>, static_sizes = array<i64: -9223372036854775808>, static_strides = array<i64: 1>}> : (memref<4xi8>) -> memref<?xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{has offsets that differ}}
  %r = memref.reinterpret_cast %m to offset: [1], sizes: [2], strides: [1] : memref<4xi8> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>, %i: index) {
  // expected-error @+1 {{has sizes that differ}}
  %r = memref.reinterpret_cast %m to offset: [0], sizes: [%i], strides: [1] : memref<4xi8> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{has strides that differ}}
  %r = memref.reinterpret_cast %m to offset: [0], sizes: [2], strides: [2] : memref<4xi8> to memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{has 1 sizes, but needs 2}}
  %r = memref.reinterpret_cast %m to offset: [0], sizes: [2], strides: [1] : memref<4xi8> to memref<2x1xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{cannot have -2}}
  %r = memref.reinterpret_cast %m to offset: [0], sizes: [-2], strides: [1] : memref<4xi8> to memref<?xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{same element type}}
  %r = memref.reinterpret_cast %m to offset: [0], sizes: [2], strides: [1] : memref<4xi8> to memref<2xi1>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{same memory space}}
  %r = memref.reinterpret_cast %m to offset: [0], sizes: [2], strides: [1] : memref<4xi8> to memref<2xi8, 1>
  return
}

// -----

func.func @f(%m: memref<4xi16>, %i: index) {
  // expected-error @+1 {{memref of i8}}
  %r = memref.view %m[%i][] : memref<4xi16> to memref<i8>
  return
}

// -----

func.func @f(%m: memref<4xi8>, %i: index) {
  // expected-error @+1 {{identity layout}}
  %r = memref.view %m[%i][] : memref<4xi8> to memref<2xi8, strided<[2]>>
  return
}

// -----

func.func @f(%m: memref<4xi8>, %i: index) {
  // expected-error @+1 {{same memory space}}
  %r = memref.view %m[%i][] : memref<4xi8> to memref<i8, 1>
  return
}

// -----

func.func @f(%m: memref<4xi8>, %i: index) {
  // expected-error @+1 {{has 0 dynamic sizes, but needs 1}}
  %r = memref.view %m[%i][] : memref<4xi8> to memref<?xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>, %s: memref<1xi32>) {
  // expected-error @+1 {{same element type}}
  %r = memref.reshape %m(%s) : (memref<4xi8>, memref<1xi32>) -> memref<4xi1>
  return
}

// -----

func.func @f(%m: memref<4xi8>, %s: memref<1xi32>) {
  // expected-error @+1 {{identity layout}}
  %r = memref.reshape %m(%s) : (memref<4xi8>, memref<1xi32>) -> memref<4xi8, strided<[2]>>
  return
}

// -----

func.func @f(%m: memref<4xi8>, %s: memref<?xi32>) {
  // expected-error @+1 {{static length 1}}
  %r = memref.reshape %m(%s) : (memref<4xi8>, memref<?xi32>) -> memref<4xi8>
  return
}

// -----

func.func @f(%m: memref<2x2xi8>) {
  // expected-error @+1 {{wrong direction}}
  %r = memref.expand_shape %m [[0], [1]] output_shape [4] : memref<2x2xi8> into memref<4xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{has 2 groups of dimensions, but needs 1}}
  %r = memref.expand_shape %m [[0], [1]] output_shape [2, 2] : memref<4xi8> into memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<i8>) {
  // expected-error @+1 {{every size to be 1}}
  %r = memref.expand_shape %m [] output_shape [2] : memref<i8> into memref<2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{once, in order}}
  %r = memref.expand_shape %m [[1, 0]] output_shape [2, 2] : memref<4xi8> into memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{product of the sizes}}
  %r = memref.expand_shape %m [[0, 1]] output_shape [2, 3] : memref<4xi8> into memref<2x3xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{has 1 output sizes, but needs 2}}
  %r = memref.expand_shape %m [[0, 1]] output_shape [2] : memref<4xi8> into memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8>) {
  // expected-error @+1 {{output size #0 differs}}
  %r = memref.expand_shape %m [[0, 1]] output_shape [4, 1] : memref<4xi8> into memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<4xi8, strided<[3]>>) {
  // expected-error @+1 {{must give 'memref<2x2xi8, strided<[6, 3]>>'}}
  %r = memref.expand_shape %m [[0, 1]] output_shape [2, 2] : memref<4xi8, strided<[3]>> into memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<?x2xi8>) {
  // expected-error @+1 {{product of the sizes}}
  %r = memref.collapse_shape %m [[0, 1]] : memref<?x2xi8> into memref<4xi8>
  return
}

// -----

func.func @f(%m: memref<2x2xi8, strided<[3, 1]>>) {
  // expected-error @+1 {{have gaps}}
  %r = memref.collapse_shape %m [[0, 1]] : memref<2x2xi8, strided<[3, 1]>> into memref<4xi8, strided<[1]>>
  return
}

// -----

func.func @f(%m: memref<2x2xi8, strided<[4, 2]>>) {
  // expected-error @+1 {{must give 'memref<4xi8, strided<[2]>>'}}
  %r = memref.collapse_shape %m [[0, 1]] : memref<2x2xi8, strided<[4, 2]>> into memref<4xi8>
  return
}

// -----

func.func @f(%m: memref<2x3xi8>) {
  // expected-error @+1 {{permutation of 2 dimensions}}
  %r = memref.transpose %m (i, j) -> (i, i) : memref<2x3xi8> to memref<2x2xi8>
  return
}

// -----

func.func @f(%m: memref<2x3xi8>) {
  // expected-error @+1 {{must give 'memref<3x2xi8, strided<[1, 3]>>'}}
  %r = memref.transpose %m (i, j) -> (j, i) : memref<2x3xi8> to memref<3x2xi8>
  return
}

// -----

func.func @f(%m: memref<2xi8>, %f: memref<f32>, %v: i8, %x: f32, %i: index) {
  // expected-error @+1 {{has 0 subscripts, but needs 1}}
  %r = memref.atomic_rmw addi %v, %m[] : (i8, memref<2xi8>) -> i8
  return
}

// -----

func.func @f(%m: memref<2xi8>, %f: memref<f32>, %v: i8, %x: f32, %i: index) {
  // expected-error @+1 {{cannot apply 'addf' to 'i8'}}
  %r = memref.atomic_rmw addf %v, %m[%i] : (i8, memref<2xi8>) -> i8
  return
}

// -----

func.func @f(%m: memref<2xi8>, %f: memref<f32>, %v: i8, %x: f32, %i: index) {
  // expected-error @+1 {{cannot apply 'maxu' to 'f32'}}
  %r = memref.atomic_rmw maxu %x, %f[] : (f32, memref<f32>) -> f32
  return
}
