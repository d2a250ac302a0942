// RUN: terrace-opt %s --allow-unregistered-dialect --mlir-print-local-scope | FileCheck %s
// RUN: terrace-opt %s --allow-unregistered-dialect | terrace-opt --allow-unregistered-dialect --mlir-print-local-scope | FileCheck %s

// Integers are printed by the signedness of their type.
// CHECK: {v = [-1 : i8, 255 : ui8, -128 : si8, true, -1 : si1, 0 : i0, 7, 3 : index]}
"t.op"() {v = [255 : i8, 255 : ui8, -0x80 : si8, 1 : i1, -1 : si1, 0 : i0, 007, 3 : index]} : () -> ()
// CHECK: {v = [-1 : i128, 680564733841876926926749214863536422911 : ui129, -2 : i4000]}
"t.op"() {v = [0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF : i128, 0x1FFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFF : ui129, -2 : i4000]} : () -> ()

// In an array a default type is left out, unless the value would then read as an integer.
// CHECK: {v = [1, 1.500000e+00, 0x7FF0000000000000 : f64, -0.000000e+00 : f16, 1.000000e+03 : f32, {a = 1 : i64}]}
"t.op"() {v = [1, 1.5, 0x7FF0000000000000 : f64, -0.0 : f16, 1.e3 : f32, {a = 1}]} : () -> ()

// Strings and names.
// CHECK: {v = ["tab\09 quote\22 slash\\ \00\FF \C3\A9", "typed" : i32, "untyped"]}
"t.op"() {v = ["tab\t quote\" slash\\ \00\ff é", "typed" : i32, "untyped" : none]} : () -> ()
// CHECK: {v = [@a, @a, @"1 a", @a::@b::@"c d"]}
"t.op"() {v = [@a, @"a", @"1 a", @a::@b::@"c d"]} : () -> ()
// CHECK: {v = {B = [], a, b, "c d" = 1 : i64, e = {}}}
"t.op"() {v = {b, a = unit, "c d" = 1, "e" = {}, B = []}} : () -> ()
// CHECK: {v = [strided<[]>, strided<[?, -16], offset: ?>]}
"t.op"() {v = [strided<[]>, strided<[?, -0x10], offset: ?>]} : () -> ()

// Arrays of numbers.
// CHECK: {v = [array<i32>, array<i1: true, false>, array<i24: -1, 2>, array<ui8: 255>, array<f32: 0x7FC00000, 1.000000e+00>]}
"t.op"() {v = [array<i32>, array<i1: true, false>, array<i24: -1, 2>, array<ui8: -1>, array<f32: 0x7FC00000, 1.0>]} : () -> ()

// Dense elements.
// CHECK{LITERAL}: {v = dense<[[[1, 2], [3, 4], [5, 6]], [[7, 8], [9, 10], [11, -1]]]> : tensor<2x3x2xi8>}
"t.op"() {v = dense<[[[1, 2], [3, 4], [5, 6]], [[7, 8], [9, 10], [11, 255]]]> : tensor<2x3x2xi8>} : () -> ()
// CHECK: {v = [dense<2> : vector<2xi8>, dense<> : tensor<2x0xi8>, dense<0> : tensor<1000000000000xi8>]}
"t.op"() {v = [dense<[2, 2]> : vector<2xi8>, dense<[[], []]> : tensor<2x0xi8>, dense<0> : tensor<1000000000000xi8>]} : () -> ()
// CHECK: {v = [dense<[(1.000000e+00,2.000000e+00), (3.000000e+00,-4.000000e+00)]> : tensor<2xcomplex<f32>>, dense<[-1, 2]> : tensor<2xi130>]}
"t.op"() {v = [dense<[(1.0, 2.0), (3.0, -4.0)]> : tensor<2xcomplex<f32>>, dense<[-1, 2]> : tensor<2xi130>]} : () -> ()
// CHECK: {v = [dense<["a", "b"]> : tensor<2x!far.text>, dense<"a"> : tensor<2x!far.text>]}
"t.op"() {v = [dense<["a", "b"]> : tensor<2x!far.text>, dense<["a", "a"]> : tensor<2x!far.text>]} : () -> ()
// CHECK: {v = [dense<[513, 1027]> : tensor<2xi16>, dense<513> : tensor<2xi16>, dense<[true, false, true]> : tensor<3xi1>]}
"t.op"() {v = [dense<"0x01020304"> : tensor<2xi16>, dense<"0x0102"> : tensor<2xi16>, dense<"0x05"> : tensor<3xi1>]} : () -> ()

// More than a hundred elements are printed in hexadecimal.
// CHECK: {v = dense<"0x0123456789ABCDEF012345670F"> : tensor<101xi1>}
"t.op"() {v = dense<"0x0123456789abcdef012345670f"> : tensor<101xi1>} : () -> ()
// CHECK: {v = dense<"0x0F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00010F00"> : tensor<101xi4>}
"t.op"() {v = dense<[-1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0, 1, -1, 0]> : tensor<101xi4>} : () -> ()

// Sparse elements.
// CHECK{LITERAL}: {v = [sparse<[[0, 0], [1, 1]], [1, 2]> : tensor<2x2xi32>, sparse<1, 7> : tensor<2x2xi32>]}
"t.op"() {v = [sparse<[[0, 0], [1, 1]], [1, 2]> : tensor<2x2xi32>, sparse<[[1, 1]], [7]> : tensor<2x2xi32>]} : () -> ()
// CHECK: {v = [sparse<> : tensor<2xf32>, sparse<[0, 1], [1, 2]> : tensor<2xi8>]}
"t.op"() {v = [sparse<> : tensor<2xf32>, sparse<[0, 1], "0x0102"> : tensor<2xi8>]} : () -> ()

// Distinct attributes are numbered afresh.
// CHECK: {v = [distinct[0]<1 : i64>, distinct[1]<>, distinct[0]<1 : i64>, distinct[2]<distinct[3]<>>]}
"t.op"() {v = [distinct[7]<1>, distinct[3]<unit>, distinct[7]<1>, distinct[16]<distinct[2]<>>]} : () -> ()

// Locations.
// CHECK: {v = [loc("f":1:0), loc("f":1:2 to :5), loc("f":1:2 to 3:4), loc("n"), loc(callsite("a" at "b"("f":1:1)))]}
"t.op"() {v = [loc("f":1), loc("f":1:2 to 1:5), loc("f":1:2 to 3:4), loc("n"(unknown)), loc(callsite("a" at "b"("f":1:1)))]} : () -> ()
// CHECK: {v = [loc(unknown), loc("a"), loc(fused<1 : i64>[unknown]), loc(fused["a", "b", fused<"m">["c"]])]}
"t.op"() {v = [loc(fused[]), loc(fused["a", "a", unknown]), loc(fused<1>[]), loc(fused["a", fused["b", "a"], fused<"m">["c"]])]} : () -> ()

// Attributes of unknown dialects keep their text.
// CHECK: {v = [#far.b<c>, #far<b c>, #far<>, #far<b-c>, #far.b : i64]}
"t.op"() {v = [#far<b<c>>, #far<b c>, #far<>, #far.b-c, #far.b : i64]} : () -> ()
