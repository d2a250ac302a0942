// RUN: terrace-opt %s --split-input-file --verify-diagnostics

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{needs two limits}}
  fact.range %n in [1] : index
  return
}

// -----

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{has its least limit above its greatest}}
  fact.range %n in [2, 1] : index
  return
}

// -----

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{has the limit 128, which is no signed 8-bit integer}}
  fact.range %x in [0, 128] : i8
  return
}

// -----

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{needs two arrays or more}}
  fact.disjoint %a : memref<4xi8>
  return
}

// -----

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{has a set of 2 dimensions for an array of 1}}
  fact.contents %a is %x where affine_set<(i, j) : (i == 0)> : memref<4xi8>
  return
}

// -----

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{gives 0 values for 1 symbols}}
  fact.contents %a is %x where affine_set<(i)[n] : (i - n == 0)> : memref<4xi8>
  return
}

// -----

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{expected an affine set}}
  fact.contents %a is %x where 3 : i32 : memref<4xi8>
  return
}

// -----

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{expected a memref of known rank}}
  fact.contents %n is %x : index
  return
}

// -----

func.func @f(%n: index, %x: i8, %a: memref<4xi8>) {
  // expected-error @+1 {{needs a set to go with 'unless'}}
  "fact.contents"(%a, %x) <{unless}> : (memref<4xi8>, i8) -> ()
  return
}
