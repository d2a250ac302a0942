// RUN: terrace-opt %s --allow-unregistered-dialect --split-input-file --verify-diagnostics

// expected-error @+1 {{an integer type has at most 16777215 bits}}
#bad = i16777216

// -----

// expected-error @+1 {{expected a type}}
#bad = tuple<i1, >

// -----

// expected-error @+1 {{expected '->'}}
#bad = (i1) i1

// -----

// expected-error @+1 {{the parts of a complex number must be integers or floats}}
#bad = complex<index>

// -----

// expected-error @+1 {{the sizes of a vector must be positive constants}}
#bad = vector<0xf32>

// -----

// expected-error @+1 {{the sizes of a vector must be positive constants}}
#bad = vector<?xf32>

// -----

// expected-error @+1 {{expected a size}}
#bad = vector<[]xf32>

// -----

// expected-error @+1 {{expected 'x'}}
#bad = vector<4f32>

// -----

// expected-error @+1 {{a vector cannot have elements of type 'complex<f32>'}}
#bad = vector<4xcomplex<f32>>

// -----

// expected-error @+1 {{the size does not fit in 63 bits}}
#bad = tensor<9223372036854775808xf32>

// -----

// expected-error @+1 {{a tensor cannot have elements of type 'tensor<f32>'}}
#bad = tensor<4xtensor<f32>>

// -----

// expected-error @+1 {{an unranked tensor cannot have an encoding}}
#bad = tensor<*xf32, 1>

// -----

// expected-error @+1 {{'strided' can be an encoding only through an alias}}
#bad = tensor<4xf32, strided<[1]>>

// -----

// expected-error @+1 {{a memref cannot have elements of type '!far.thing'}}
#bad = memref<2x!far.thing>

// -----

// expected-error @+1 {{nothing may follow the memory space of a memref}}
#bad = memref<2xf32, 1, 2>

// -----

// expected-error @+1 {{'[1]' is neither a layout nor a memory space}}
#bad = memref<2xf32, [1]>

// -----

// expected-error @+1 {{an unranked memref cannot have a layout}}
#bad = memref<*xf32, strided<[]>>

// -----

// expected-error @+1 {{the memref has rank 1, but its layout is for rank 2}}
#bad = memref<2xf32, strided<[1, 2]>>

// -----

// expected-error @+1 {{the memref has rank 1, but its layout is for rank 2}}
#bad = memref<2xf32, affine_map<(i, j) -> (i, j)>>

// -----

// expected-error @+1 {{the alias '!nowhere' is not defined before this use}}
#bad = !nowhere

// -----

// expected-error @+1 {{unknown type 'builtin.thing'}}
#bad = !builtin.thing

// -----

// expected-error @+1 {{'far-off' cannot be the name of a dialect}}
#bad = !far-off.thing

// -----

// expected-error @+1 {{this '(' is not closed}}
#bad = !far.thing<(>)>
