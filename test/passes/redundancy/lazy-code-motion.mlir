// RUN: terrace-opt %s --lazy-code-motion --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --lazy-code-motion | terrace run --interpret - | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lazy-code-motion=busy=true -o %t.busy.mlir
// RUN: FileCheck %s --check-prefix=BUSY < %t.busy.mlir
// RUN: terrace run --interpret %t.busy.mlir | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @critical_edge
// CHECK-NEXT: cf.cond_br %arg0, ^[[THEN:.*]], ^[[SPLIT:.*]]
// CHECK-NEXT: ^[[SPLIT]]:
// CHECK-NEXT: arith.muli %arg1, %arg1 : i32
// CHECK: ^[[THEN]]:
// CHECK-NEXT: arith.muli %arg1, %arg1 : i32
// CHECK: ^bb3(%[[V:.*]]: i32):
// CHECK-NEXT: return %[[V]]
// BUSY-LABEL: func @critical_edge
// BUSY-NEXT: arith.muli
// BUSY-NOT: arith.muli
// BUSY: return
// REMARK-DAG: replaced by an earlier evaluation
func.func @critical_edge(%c: i1, %x: i32) -> i32 {
  cf.cond_br %c, ^then, ^join
^then:
  %a = arith.muli %x, %x overflow<nsw> : i32
  vector.print %a : i32
  cf.br ^join
^join:
  %b = arith.muli %x, %x : i32
  return %b : i32
}

// CHECK-LABEL: func @load
// CHECK-NEXT: %[[V:.*]] = scf.if
// CHECK: else
// CHECK-NEXT: memref.load
// CHECK: return %[[V]]
func.func @load(%c: i1, %a: memref<i32>) -> i32 {
  scf.if %c {
    %v = memref.load %a[] : memref<i32>
    vector.print %v : i32
  }
  %w = memref.load %a[] : memref<i32>
  return %w : i32
}

// CHECK-LABEL: func @effect_first
// CHECK-NOT: else
// CHECK: vector.print %arg1
// CHECK-NEXT: arith.divsi
// BUSY-LABEL: func @effect_first
// BUSY: vector.print %arg1
// BUSY-NEXT: arith.divsi
func.func @effect_first(%c: i1, %x: i32) -> i32 {
  scf.if %c {
    %q = arith.divsi %x, %x : i32
    vector.print %q : i32
  }
  vector.print %x : i32
  %r = arith.divsi %x, %x : i32
  return %r : i32
}

// BUSY-LABEL: func @may_never_end
// BUSY: cf.cond_br
// BUSY: arith.divsi
func.func @may_never_end(%c: i1, %x: i32) -> i32 {
  cf.br ^spin
^spin:
  cf.cond_br %c, ^spin, ^end
^end:
  %r = arith.divsi %x, %x : i32
  return %r : i32
}

// CHECK-LABEL: func @loops
// CHECK-NEXT: arith.muli
// CHECK-NEXT: arith.xori
// CHECK-NEXT: scf.while
// CHECK: scf.for
// CHECK-NEXT: arith.subi
// REMARK-DAG: not moved: it cannot be evaluated on, or passed along, an edge of 'scf.for'
func.func @loops(%x: i32, %n: i32) -> i32 {
  %r = scf.while (%i = %x) : (i32) -> i32 {
    %square = arith.muli %x, %x : i32
    %step = arith.xori %square, %x : i32
    %next = arith.addi %i, %step : i32
    %more = arith.cmpi slt, %next, %n : i32
    scf.condition(%more) %next : i32
  } do {
  ^bb0(%i: i32):
    scf.yield %i : i32
  }
  scf.for %j = %x to %n step %n : i32 {
    %gap = arith.subi %n, %x : i32
    vector.print %gap : i32
  }
  return %r : i32
}

memref.global "private" @cell : memref<i32> = dense<7>

func.func @main() {
  %c3 = arith.constant 3 : i32
  %c20 = arith.constant 20 : i32
  %true = arith.constant true
  %false = arith.constant false
  %cell = memref.get_global @cell : memref<i32>
  // OUT: 9
  // OUT-NEXT: 400
  call @critical_edge(%true, %c3) : (i1, i32) -> i32
  %square = call @critical_edge(%false, %c20) : (i1, i32) -> i32
  vector.print %square : i32
  // OUT-NEXT: 7
  %loaded = call @load(%false, %cell) : (i1, memref<i32>) -> i32
  vector.print %loaded : i32
  // OUT-NEXT: 17
  // OUT-NEXT: 23
  %end = call @loops(%c3, %c20) : (i32, i32) -> i32
  vector.print %end : i32
  return
}
