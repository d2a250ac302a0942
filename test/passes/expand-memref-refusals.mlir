// RUN: terrace-opt --expand-memref --split-input-file --verify-diagnostics %s

func.func @f() {
  // expected-error @+1 {{too large to address}}
  %m = memref.alloc() : memref<4294967296x4294967296xi8>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{too large to address}}
  %m = memref.alloca() : memref<1152921504606846976xf64>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{an alignment of 1073741824}}
  %m = memref.alloc() {alignment = 1073741824} : memref<i8>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{whose elements have no size}}
  %m = memref.alloc() : memref<2xvector<[4]xi8>>
  return
}

// -----

func.func @f(%m: memref<4xi8, affine_map<(i) -> (i mod 2)>>, %i: index) {
  // expected-error @+1 {{whose layout has no strides}}
  %x = memref.load %m[%i] : memref<4xi8, affine_map<(i) -> (i mod 2)>>
  return
}

// -----

func.func @f(%m: memref<complex<f32>>) {
  // expected-error @+1 {{a load or a store of 'complex<f32>'}}
  %x = memref.load %m[] : memref<complex<f32>>
  return
}

// -----

func.func @f(%m: memref<i8>, %i: index) {
  // expected-error @+1 {{no DMA engine}}
  memref.dma_wait %m[], %i : memref<i8>
  return
}

// -----

// expected-error @+1 {{a global too large to address}}
memref.global @g : memref<4294967296x4294967296xi8> = dense<0>

// -----

// expected-error @+1 {{a global whose layout is not dense}}
memref.global @g : memref<2xi8, strided<[2]>> = dense<0>

// -----

// expected-error @+1 {{a global with no usable data}}
memref.global @g : memref<2xi8> = dense_resource<absent>

// -----

// expected-error @+1 {{needs the name '@_mlir_ciface_f'}}
func.func private @f() attributes {llvm.emit_c_interface}
// expected-note @+1 {{the name is taken here}}
func.func private @_mlir_ciface_f()

// -----

func.func @two_dimensions(%m: memref<4x4xf32>, %i: index) {
  // expected-error @+1 {{cannot be expanded for 'vector<2x2xf32>'}}
  %v = vector.load %m[%i, %i] : memref<4x4xf32>, vector<2x2xf32>
  return
}
