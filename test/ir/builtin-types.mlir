// RUN: terrace-opt %s --allow-unregistered-dialect --mlir-print-local-scope | FileCheck %s
// RUN: terrace-opt %s --allow-unregistered-dialect | terrace-opt --allow-unregistered-dialect --mlir-print-local-scope | FileCheck %s

// Scalars.
// CHECK: {v = [i0, i7, si8, ui16777215, index, none, complex<f32>]}
"t.op"() {v = [i0, i007, si8, ui16777215, index, none, complex < f32 >]} : () -> ()
// CHECK: {v = [bf16, f16, tf32, f80, f128, f8E5M2, f8E4M3B11FNUZ, f6E2M3FN, f4E2M1FN, f8E8M0FNU]}
"t.op"() {v = [bf16, f16, tf32, f80, f128, f8E5M2, f8E4M3B11FNUZ, f6E2M3FN, f4E2M1FN, f8E8M0FNU]} : () -> ()

// A function's results are in parentheses only when they must be.
// CHECK: {v = [(i1) -> i1, () -> (), () -> (() -> i1), (tuple<>) -> (i1, tuple<i1, f32>)]}
"t.op"() {v = [(i1) -> (i1), () -> (), () -> (() -> i1), (tuple<>) -> (i1, tuple<i1, f32>)]} : () -> ()

// Sizes are decimal even where they look hexadecimal.
// CHECK: {v = [tensor<0xf32>, tensor<0x10xbf16>, tensor<?x7xi1>, tensor<*xf32>, tensor<f32>]}
"t.op"() {v = [tensor<0xf32>, tensor<0x10xbf16>, tensor<? x 007 x i1>, tensor<*xf32>, tensor<f32>]} : () -> ()
// CHECK: {v = [vector<f32>, vector<[4]x2x[8]xindex>]}
"t.op"() {v = [vector<f32>, vector<[4]x2x[ 8 ]xindex>]} : () -> ()
// CHECK: {v = [tensor<4xvector<2xi1>, 1 : i64>, tensor<4x!far.thing, #far.layout>]}
"t.op"() {v = [tensor<4xvector<2xi1>, 1>, tensor<4x!far.thing, #far.layout>]} : () -> ()

// Identity layouts and the default memory space are dropped.
// CHECK: {v = [memref<2xf32>, memref<*xf32>, memref<2xf32>]}
"t.op"() {v = [memref<2xf32, affine_map<(i) -> (i)>, 0>, memref<*xf32, 0 : i8>, memref<2xf32, false>]} : () -> ()
// CHECK: {v = [memref<2xf32, strided<[1]>, 3>, memref<*xf32, 3 : i32>, memref<memref<?xi1>, "near">]}
"t.op"() {v = [memref<2xf32, strided<[1], offset: 0>, 3>, memref<*xf32, 3 : i32>, memref<memref<?xi1>, "near">]} : () -> ()
// CHECK: {v = memref<?x4xf32, affine_map<(d0, d1)[s0] -> (d1 + s0, d0)>, {bank = 1 : i64}>}
"t.op"() {v = memref<?x4xf32, affine_map<(i, j)[s] -> (j + s, i)>, {bank = 1}>} : () -> ()

// Types of unknown dialects keep their text.
// CHECK: {v = [!far.plain, !far<two words>, !far.a.b<[{("}>\"")}] -> x>, !far<"quoted">, !far<_x>]}
"t.op"() {v = [!far<plain>, !far<two words>, !far.a.b<[{("}>\"")}] -> x>, !far<"quoted">, !far._x]} : () -> ()
