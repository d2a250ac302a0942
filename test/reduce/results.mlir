// DEFINE: %{plugin} = --load-pass-plugin=%{plugin:terrace_faulty_plugin}
// DEFINE: %{reduce} = terrace reduce %{plugin} --changes-result -o %t

// RUN: %{reduce} %s -p cse,wrong-speculate,canonicalize,lower-to{level=quad} 2>&1 | FileCheck %s --check-prefix=SAYS
// RUN: FileCheck %s --input-file=%t --implicit-check-not=@main --implicit-check-not=vector.print
// RUN: not terrace-opt %{plugin} --validate-each --run-reproducer %t 2>&1 | FileCheck %s --check-prefix=AGAIN
// SAYS: keeping this fault: pass 'wrong-speculate' changed the behaviour
// SAYS: pipeline: builtin.module(wrong-speculate)
// AGAIN: pass 'wrong-speculate' changed the behaviour
// CHECK:      scf.if
// CHECK-NEXT:   arith.divui

// RUN: not %{reduce} %s -p cse,canonicalize 2>&1 | FileCheck %s --check-prefix=RIGHT
// RIGHT: error: there is nothing to reduce: no pass was seen to change a result
// RUN: not %{reduce} %s -p 'crash{at=scf.if by=abort}' 2>&1 | FileCheck %s --check-prefix=CRASH
// CRASH: there is no result to compare, since pass 'crash' ends the process

// A pass that a lowering chooses can be singled out.
// RUN: terrace reduce --test=grep --test-arg=-q --test-arg='pipeline:.*\(lower-to\|scf-to-cf\)' %s -p lower-to{level=quad} -o - | FileCheck %s --check-prefix=CHOSEN
// CHOSEN: pipeline: "builtin.module(convert-scf-to-cf)"

func.func @share(%total: i32, %people: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %tip = arith.constant 12 : i32
  %bill = arith.addi %total, %tip : i32
  %anyone = arith.cmpi ne, %people, %zero : i32
  %each = scf.if %anyone -> i32 {
    %part = arith.divui %bill, %people : i32
    scf.yield %part : i32
  } else {
    scf.yield %bill : i32
  }
  %twice = arith.addi %each, %each : i32
  return %twice : i32
}

func.func @main() {
  %total = arith.constant 100 : i32
  %people = arith.constant 4 : i32
  %each = call @share(%total, %people) : (i32, i32) -> i32
  vector.print %each : i32
  return
}
