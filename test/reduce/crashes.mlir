// DEFINE: %{plugin} = --load-pass-plugin=%{plugin:terrace_faulty_plugin}
// DEFINE: %{reduce} = terrace reduce %{plugin} --crashes -o %t

// A panic. Passes and options that do not matter go, and the result is a reproducer.
// RUN: %{reduce} %s -p 'cse,func.func(canonicalize,crash{at=arith.divsi inside=scf.for by=panic if-missing=false}),cse' 2>&1 | FileCheck %s --check-prefix=PANIC
// RUN: not terrace-opt %{plugin} --run-reproducer %t 2>&1 | FileCheck %s --check-prefix=AGAIN
// PANIC: keeping this fault: pass 'crash' panics at {{.*}}: cannot go on
// PANIC: pipeline: builtin.module(func.func(crash{at=arith.divsi by=panic}))
// AGAIN: cannot go on

// RUN: %{reduce} %s --keep-pipeline -p 'crash{at=arith.divsi inside=scf.for by=panic}'
// RUN: FileCheck %s --input-file=%t
// CHECK:      module {
// CHECK-NEXT:   func.func @work({{.*}}) {
// CHECK-NOT:      {{func.func|scf.if|iter_args|memref}}
// CHECK:          scf.for
// CHECK-NOT:      {{func.func|scf.if|memref}}
// CHECK:            arith.divsi
// CHECK-NEXT:     }
// CHECK-NEXT:     return
// CHECK-NEXT:   }
// CHECK-NEXT: }

// A reproducer can be the input, and one that has been reduced stays as it is.
// RUN: terrace reduce %{plugin} --crashes --keep-pipeline %t -o - | diff - %t

// RUN: %{reduce} %s -p 'crash{at=memref.store by=abort}' 2>&1 | FileCheck %s --check-prefix=ABORT
// ABORT: pass 'crash' ends the process with {{.*}}SIGABRT
// ABORT: lines to {{[0-9]}} in

// The passes that only prepare the way are run, and dropped.
// RUN: %{reduce} %s -p 'convert-scf-to-cf,crash{at=cf.cond_br by=fail}' 2>&1 | FileCheck %s --check-prefix=FAIL
// FAIL: pass 'crash' fails: 'cf.cond_br' op is one too many
// FAIL: pipeline: builtin.module(crash{at=cf.cond_br})

// Without the store there is another fault, which must not be taken for the first, or stop the search.
// RUN: echo '"a.first"() : () -> () "a.second"() : () -> () "a.third"() : () -> ()' > %t.few
// RUN: %{reduce} %t.few --keep-pipeline -p 'crash{at=a.first if-missing by=hang},crash{at=a.third by=panic}'
// RUN: FileCheck %s --input-file=%t --check-prefix=KEPT
// RUN: %{reduce} %t.few --keep-pipeline -p 'crash{at=a.first if-missing by=abort},crash{at=a.third by=panic}'
// RUN: FileCheck %s --input-file=%t --check-prefix=KEPT
// KEPT:      "a.first"()
// KEPT-NEXT: "a.third"()

// RUN: %{reduce} %t.few --timeout=1 --keep-pipeline -p 'crash{at=a.second by=hang}' 2>&1 | FileCheck %s --check-prefix=HANG
// HANG: pass 'crash' hangs
// HANG: 5 lines to 3 in

// RUN: not %{reduce} %s -p cse 2>&1 | FileCheck %s --check-prefix=FINE
// FINE: error: there is nothing to reduce: the pipeline succeeds
// RUN: not %{reduce} %s 2>&1 | FileCheck %s --check-prefix=NO-PASSES
// NO-PASSES: error: there are no passes to run

memref.global "private" @table : memref<4xi32> = dense<[1, 2, 3, 4]>

func.func @work(%n: index, %x: i32, %out: memref<?xi32>) -> (i32, i32) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %seven = arith.constant 7 : i32
  %table = memref.get_global @table : memref<4xi32>
  %sums:2 = scf.for %i = %c0 to %n step %c1 iter_args(%sum = %x, %last = %seven) -> (i32, i32) {
    %entry = memref.load %table[%i] : memref<4xi32>
    %is_less = arith.cmpi slt, %entry, %sum : i32
    %next = scf.if %is_less -> i32 {
      %quotient = arith.divsi %sum, %entry : i32
      scf.yield %quotient : i32
    } else {
      memref.store %last, %out[%i] : memref<?xi32>
      scf.yield %entry : i32
    }
    scf.yield %next, %sum : i32, i32
  }
  return %sums#0, %sums#1 : i32, i32
}

func.func @caller(%n: index, %x: i32, %out: memref<?xi32>) -> i32 {
  %both:2 = call @work(%n, %x, %out) : (index, i32, memref<?xi32>) -> (i32, i32)
  return %both#1 : i32
}
