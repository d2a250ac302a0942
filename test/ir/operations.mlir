// RUN: %roundtrip %s --allow-unregistered-dialect
// RUN: %same-as-mlir %s --allow-unregistered-dialect
// RUN: %same-as-mlir %s --allow-unregistered-dialect --mlir-print-debuginfo
// RUN: terrace-opt %s --allow-unregistered-dialect | FileCheck %s
// RUN: not terrace-opt %s 2>&1 | FileCheck %s --check-prefix=UNREGISTERED

// UNREGISTERED: operations.mlir:[[@LINE+3]]:1: error: operation 'a.use' is not registered; pass --allow-unregistered-dialect
// A module is a graph: a value may be used before its definition.
// CHECK: "a.use"(%0#1) : (f32) -> ()
"a.use"(%pair#1) : (f32) -> ()
// CHECK: %0:2 = "a.def"() <[1, "properties of any shape"]> {z} : () -> (i32, f32)
%pair:2 = "a.def"() <[1, "properties of any shape"]> {z} : () -> (i32, f32)
// CHECK: unrealized_conversion_cast %0#0, %0#1 : i32, f32 to i64 {why}
%cast = unrealized_conversion_cast %pair#0, %pair#1 : i32, f32 to i64 {why}

// CHECK-LABEL: func.func @blocks
func.func @blocks(%x: i32) {
  "a.jump"(%x)[^last, ^middle, ^last] : (i32) -> ()
// CHECK: ^bb1(%2: i8):  // pred: ^bb0
^middle(%byte: i8):
  "a.use"(%byte) : (i8) -> ()
  "a.jump"()[^last] : () -> ()
// Order means nothing in a block that cannot be reached.
// CHECK: ^bb2:  // no predecessors
^island:
  %loop = "a.def"(%loop) : (i1) -> i1
  return
// CHECK: ^bb3:  // 3 preds: ^bb0, ^bb0, ^bb1
^last:
  // CHECK: "a.regions"() ({
  // CHECK-NEXT: }, {
  // CHECK-NEXT: ^bb0:
  // CHECK-NEXT: }, {
  // CHECK-NEXT: ^bb0(%arg1: i32):
  // CHECK-NEXT:   func.call @blocks(%arg1)
  "a.regions"() ({}, {^empty:}, {
  ^entry(%y: i32):
    func.call @blocks(%y) : (i32) -> ()
    "a.end"() : () -> ()
  }) : () -> ()
  return
}

// CHECK: module @inner attributes {a.b, sym_visibility = "private"} {
module @inner attributes {sym_visibility = "private", a.b} {
  func.func private @blocks()
}
