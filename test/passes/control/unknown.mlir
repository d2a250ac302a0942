// RUN: terrace-opt %s --allow-unregistered-dialect --inline --tail-recursion --simplify-cfg | FileCheck %s

// CHECK-LABEL: func private @opaque
func.func private @opaque() {
  "other.work"() : () -> ()
  return
}

// It is inlined, but something else still names it.
// CHECK-LABEL: func private @named
func.func private @named() {
  return
}

// CHECK-LABEL: func @caller
// CHECK-NEXT: call @opaque
// CHECK-NEXT: "other.launch"
// CHECK-NEXT: call @named
func.func @caller() {
  call @named() : () -> ()
  call @opaque() : () -> ()
  "other.launch"() ({
    func.call @named() : () -> ()
    "other.end"() : () -> ()
  }) : () -> ()
  return
}

// Nothing says what an unknown terminator passes.
// CHECK-LABEL: func @unknown_branch
// CHECK-NEXT: "other.branch"(%arg0)[^bb1, ^bb2]
// CHECK: ^bb2(%[[X:[0-9]+]]: i32):
// CHECK-NEXT: return %[[X]]
func.func @unknown_branch(%x: i32) -> i32 {
  "other.branch"(%x)[^empty, ^end] : (i32) -> ()
^empty:
  cf.br ^end(%x : i32)
^end(%y: i32):
  return %y : i32
}
