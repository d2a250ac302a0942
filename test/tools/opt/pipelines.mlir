// RUN: terrace-opt %s -cse -canonicalize='top-down=false max-iterations=2' --dump-pass-pipeline 2>&1 | FileCheck %s --check-prefix=FLAGS
// FLAGS: builtin.module(cse,canonicalize{top-down=false max-iterations=2})

// A nested pipeline reaches only the operations directly inside.
// RUN: terrace-opt %s --pass-pipeline='builtin.module(func.func(cse))' | FileCheck %s --check-prefixes=OUTER,KEPT
// RUN: terrace-opt %s --pass-pipeline 'builtin.module( any( cse ) )' | FileCheck %s --check-prefixes=OUTER,INNER
// RUN: terrace-opt %s --cse | FileCheck %s --check-prefixes=OUTER,INNER
// RUN: terrace-opt %s -O2 --verify-each=false --verify-roundtrip --mlir-disable-threading | FileCheck %s --check-prefixes=OUTER,INNER
// OUTER: @outer
// OUTER-NEXT: arith.muli
// OUTER-NEXT: return
// INNER: @inner
// INNER-NEXT: return
// KEPT: @inner
// KEPT-NEXT: arith.addi

// RUN: terrace-opt %s --cse --canonicalize --mlir-print-ir-before=cse --mlir-print-ir-after-all --mlir-print-ir-after-change -o %t 2>&1 | FileCheck %s --check-prefix=DUMP
// DUMP: IR Dump Before CSE (cse)
// DUMP-COUNT-2: arith.muli
// DUMP: IR Dump After CSE (cse)
// DUMP-NOT: IR Dump

// RUN: terrace-opt %s --cse --mlir-pass-statistics --mlir-timing --remarks -o %t 2>&1 | FileCheck %s --check-prefix=REPORT
// REPORT: pipelines.mlir:{{[0-9]+}}:1: remark: replaced 1 repeated operations and erased 0 dead ones [cse]
// REPORT: Pass statistics report
// REPORT: (S) 1 replaced
// REPORT: (S) 1 erased
// REPORT: Execution time report
// REPORT: Parser
// REPORT: cse
// REPORT: Total

func.func @outer(%x: i32) -> (i32, i32) {
  %a = arith.muli %x, %x : i32
  %b = arith.muli %x, %x : i32
  return %a, %b : i32, i32
}

module {
  func.func @inner(%x: i32) {
    %unused = arith.addi %x, %x : i32
    return
  }
}
