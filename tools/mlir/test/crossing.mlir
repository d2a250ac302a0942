// Nothing is lost on the way there and back.
// RUN: terrace-mlir-opt %s --mlir-print-debuginfo -o %t.direct
// RUN: terrace-mlir-opt %s --mlir-print-debuginfo --mlir | diff %t.direct -

// RUN: not terrace-mlir-opt %s --mlir=pipeline=no-such-pass 2>&1 | FileCheck %s --check-prefix=PASS
// PASS: error: MLIR: failed to parse
// PASS-NEXT: no-such-pass

module attributes {some.note = "kept"} {
  memref.global constant @data : memref<2xi8> = dense_resource<bytes>
  func.func @low(%p: !quad.ptr loc("pointer")) -> i8 {
    %x = quad.load %p {some.note} : i8 loc(fused["a.c":1:2, "b.c":3:4])
    "unknown.op"() <{p = #unknown.thing<1>}> : () -> ()
    return %x : i8
  }
}

{-# dialect_resources: { builtin: { bytes: "0x010000000102" } } #-}
