// RUN: %roundtrip %s
// RUN: %same-as-mlir %s
// RUN: terrace-opt %s | FileCheck %s

func.func @nothing() attributes {note = #ub.poison} {
  // CHECK: ub.poison : i32
  %0 = ub.poison <#ub.poison> : i32
  // CHECK: ub.poison {note} : memref<?xf32>
  %1 = ub.poison {note} : memref<?xf32>
  // CHECK: ub.unreachable {note}
  ub.unreachable {note}
}
