// RUN: terrace-opt %s --split-input-file --verify-diagnostics

func.func @f(%f: f32) {
  // expected-error @+1 {{needs the same element type}}
  %r = vector.broadcast %f : f32 to vector<4xi32>
  return
}

// -----

func.func @f(%w: vector<2x4xf32>) {
  // expected-error @+1 {{cannot drop dimensions}}
  %r = vector.broadcast %w : vector<2x4xf32> to vector<4xf32>
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{can stretch only a dimension of fixed size 1}}
  %r = vector.broadcast %v : vector<4xf32> to vector<8xf32>
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{can stretch only}}
  %r = vector.broadcast %v : vector<4xf32> to vector<[4]xf32>
  return
}

// -----

func.func @f(%f: f32) {
  // expected-error @+1 {{needs one element for each lane}}
  %r = vector.from_elements %f : vector<2xf32>
  return
}

// -----

func.func @f(%f: f32) {
  // expected-error @+1 {{must be a vector that is not scalable}}
  %r = vector.from_elements %f : vector<[1]xf32>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{must be a vector of indices}}
  %r = vector.step : vector<4xi32>
  return
}

// -----

func.func @f(%i: index) {
  // expected-error @+1 {{needs 2 sizes}}
  %r = vector.create_mask %i : vector<2x2xi1>
  return
}

// -----

func.func @f(%i: index) {
  // expected-error @+1 {{must be a vector of i1}}
  %r = vector.create_mask %i : vector<2xi8>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{needs 1 sizes}}
  %r = vector.constant_mask [1, 1] : vector<i1>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{size 5 is not between 0 and 4}}
  %r = vector.constant_mask [5] : vector<4xi1>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{all of a scalable dimension or none}}
  %r = vector.constant_mask [2] : vector<[4]xi1>
  return
}

// -----

func.func @f() {
  // expected-error @+1 {{all its sizes must be 0}}
  %r = vector.constant_mask [0, 2] : vector<4x4xi1>
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{more positions than the vector has dimensions}}
  %r = vector.extract %v[0, 0] : f32 from vector<4xf32>
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{position 4 is outside a dimension of 4}}
  %r = vector.extract %v[4] : f32 from vector<4xf32>
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{has 'f32' at this position}}
  %r = vector.extract %v[0] : vector<f32> from vector<4xf32>
  return
}

// -----

func.func @f(%i: index, %v: vector<4xf32>) {
  // expected-error @+1 {{one value for each dynamic position}}
  %r = "vector.extract"(%v, %i) <{static_position = array<i64: 0>}> : (vector<4xf32>, index) -> f32
  return
}

// -----

func.func @f(%f: f32, %w: vector<2x4xf32>) {
  // expected-error @+1 {{has 'vector<4xf32>' at this position}}
  %r = vector.insert %f, %w [1] : f32 into vector<2x4xf32>
  return
}

// -----

func.func @f(%f: f32, %v: vector<4xf32>) {
  // expected-error @+1 {{position -2 is outside}}
  %r = vector.insert %f, %v [-2] : f32 into vector<4xf32>
  return
}

// -----

func.func @f(%v: vector<4xf32>, %w: vector<2x4xf32>) {
  // expected-error @+1 {{differ only in their first size}}
  %r = vector.shuffle %v, %w [0] : vector<4xf32>, vector<2x4xf32>
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{picks 8, but has only 8}}
  %r = vector.shuffle %v, %v [8] : vector<4xf32>, vector<4xf32>
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{picks one lane or more}}
  %r = vector.shuffle %v, %v [] : vector<4xf32>, vector<4xf32>
  return
}

// -----

func.func @f(%x: vector<[4]xf32>) {
  // expected-error @+1 {{must be a vector that is not scalable}}
  %r = vector.shuffle %x, %x [0] : vector<[4]xf32>, vector<[4]xf32>
  return
}

// -----

func.func @f(%n: vector<4xi32>) {
  // expected-error @+1 {{must be a vector of floats}}
  %r = vector.fma %n, %n, %n : vector<4xi32>
  return
}

// -----

func.func @f(%w: vector<2x4xf32>) {
  // expected-error @+1 {{at most one dimension}}
  %r = vector.reduction <add>, %w : vector<2x4xf32> into f32
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{cannot combine 'f32' by 'xor'}}
  %r = vector.reduction <xor>, %v : vector<4xf32> into f32
  return
}

// -----

func.func @f(%n: vector<4xi32>) {
  // expected-error @+1 {{cannot combine 'i32' by 'maxnumf'}}
  %r = vector.reduction <maxnumf>, %n : vector<4xi32> into i32
  return
}

// -----

func.func @f(%v: vector<4xf32>) {
  // expected-error @+1 {{must be 'f32' to match 'vector'}}
  %r = vector.reduction <add>, %v : vector<4xf32> into f64
  return
}

// -----

func.func @f(%i: index, %m: memref<8xf32>) {
  // expected-error @+1 {{subscripts}}
  %r = vector.load %m[%i, %i] : memref<8xf32>, vector<4xf32>
  return
}

// -----

func.func @f(%i: index, %m: memref<8xf32>) {
  // expected-error @+1 {{needs a memref of the vector's elements}}
  %r = vector.load %m[%i] : memref<8xf32>, vector<4xi32>
  return
}

// -----

func.func @f(%i: index, %s: memref<8xf32, strided<[2]>>) {
  // expected-error @+1 {{whose last stride is 1}}
  %r = vector.load %s[%i] : memref<8xf32, strided<[2]>>, vector<4xf32>
  return
}

// -----

func.func @f(%i: index, %w: vector<2x4xf32>, %m: memref<8xf32>) {
  // expected-error @+1 {{as many dimensions as the vector}}
  vector.store %w, %m[%i] : memref<8xf32>, vector<2x4xf32>
  return
}

// -----

func.func @f(%i: index, %v: vector<4xf32>, %m: memref<8xf32>) {
  // expected-error @+1 {{attribute 'alignment' must be}}
  vector.store %v, %m[%i] {alignment = 3} : memref<8xf32>, vector<4xf32>
  return
}

// -----

func.func @f(%i: index, %w: vector<2x4xf32>, %k: vector<4xi1>, %m: memref<8xf32>) {
  // expected-error @+1 {{a mask of the vector's shape}}
  vector.maskedstore %m[%i], %k, %w : memref<8xf32>, vector<4xi1>, vector<2x4xf32>
  return
}

// -----

func.func @f(%i: index, %k: vector<4xi1>, %n: vector<4xi32>, %m: memref<8xf32>) {
  // expected-error @+1 {{to match 'pass_thru'}}
  %r = vector.maskedload %m[%i], %k, %n : memref<8xf32>, vector<4xi1>, vector<4xi32> into vector<4xf32>
  return
}

// -----

func.func @f(%m: memref<8xf32>) {
  // expected-error @+1 {{must be a number or a vector}}
  vector.print %m : memref<8xf32>
  return
}

// -----

func.func @f(%f: f32) {
  // expected-error @+1 {{prints a string alone}}
  vector.print %f : f32 str "both"
  return
}
