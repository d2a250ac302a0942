// RUN: terrace-opt %s --int-range-optimizations -o %t
// RUN: FileCheck %s < %t
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --int-range-optimizations | terrace run --interpret | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: @counted
// CHECK: scf.for %[[I:.*]] =
// CHECK-NEXT: vector.print %[[I]]
// CHECK-NEXT: arith.divui %[[I]]
// CHECK: vector.print %true
// The sum wraps on the second trip only.
// CHECK: arith.cmpi sgt
func.func @counted() {
  %low = arith.constant 63 : i8
  %high = arith.constant 65 : i8
  %one = arith.constant 1 : i8
  %two = arith.constant 2 : i8
  scf.for %i = %low to %high step %one : i8 {
    %same = arith.remsi %i, %high : i8
    vector.print %same : i8
    %part = arith.divsi %i, %two : i8
    vector.print %part : i8
    %inside = arith.cmpi slt, %i, %high : i8
    vector.print %inside : i1
    %twice = arith.addi %i, %i : i8
    %positive = arith.cmpi sgt, %twice, %one : i8
    vector.print %positive : i1
  }
  return
}

// Widening keeps the counter from being negative only because the test stops it from wrapping.
// CHECK-LABEL: @branches
// CHECK: return %true
func.func @branches(%n: i32) -> i1 {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  cf.br ^head(%zero : i32)
^head(%i: i32):
  %more = arith.cmpi slt, %i, %n : i32
  cf.cond_br %more, ^body, ^end
^body:
  %next = arith.addi %i, %one : i32
  cf.br ^head(%next : i32)
^end:
  %natural = arith.cmpi sge, %i, %zero : i32
  return %natural : i1
}

func.func @main() {
  // OUT: 63
  // OUT-NEXT: 31
  // OUT-NEXT: 1
  // OUT-NEXT: 1
  // OUT-NEXT: 64
  // OUT-NEXT: 32
  // OUT-NEXT: 1
  // OUT-NEXT: 0
  call @counted() : () -> ()
  %n = arith.constant 5 : i32
  %natural = call @branches(%n) : (i32) -> i1
  // OUT-NEXT: 1
  vector.print %natural : i1
  return
}
