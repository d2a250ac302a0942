// RUN: %roundtrip %s
// RUN: %same-as-mlir %s
// RUN: terrace-opt %s | FileCheck %s

// CHECK: func.func private @declared(i32 {a.b}, f32) -> (i32 {c.d = 1 : i64})
func.func private @declared(i32 {a.b}, f32) -> (i32 {c.d = 1})
// CHECK: func.func nested @"odd name"() -> ((i32) -> i32) attributes {no_inline, x.y}
func.func nested @"odd name"(  ) -> ((i32) -> i32) attributes {x.y, no_inline}
// CHECK: func.func private @named_in_declaration(i1)
func.func private @named_in_declaration(%unused: i1) -> ()

// CHECK-LABEL: func.func public @calls(%arg0: i32 {p.q}, %arg1: f32) -> (i32, i32)
func.func public @calls(%x: i32 {p.q}, %y: f32 {}) -> (i32, i32) {
  // CHECK: %f = constant @declared : (i32, f32) -> i32
  %g = func.constant @declared : (i32, f32) -> i32
  // CHECK: %f_0 = constant {note} @calls
  %h = constant {note} @calls : (i32, f32) -> (i32, i32)
  // CHECK: %0 = call_indirect %f(%arg0, %arg1) : (i32, f32) -> i32
  %a = call_indirect %g(%x, %y) : (i32, f32) -> i32
  // CHECK: %1:2 = call @calls(%0, %arg1) {no_inline} : (i32, f32) -> (i32, i32)
  %first, %second = call @calls(%a, %y) {no_inline} : (i32, f32) -> (i32, i32)
  // CHECK: return %1#1, %1#0 : i32, i32
  return %second, %first : i32, i32
}

// CHECK-LABEL: func.func @labelled_entry(%arg0: i8)
func.func @labelled_entry(i8) {
^entry(%x: i8):
  return
}
