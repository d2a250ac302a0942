// RUN: terrace-opt %s --simplify-cfg --remarks -o %t 2>%t.remarks
// RUN: FileCheck %s < %t
// RUN: FileCheck %s --check-prefix=SAYS < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --simplify-cfg | terrace run --interpret | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --simplify-cfg='max-clone-size=0 max-rotate-size=0 max-select-size=0' --remarks 2>&1 | FileCheck %s --check-prefix=SMALL

// SMALL-DAG: did not clone the block: too much would be copied
// SMALL-DAG: did not rotate the loop: too much would be copied
// SMALL-DAG: did not replace a choice by selects: it is too large

// CHECK-LABEL: func @diamond
// CHECK-NEXT: %[[SUM:.*]] = arith.addi
// CHECK-NEXT: arith.select %arg0, %[[SUM]], %arg1
// CHECK-NEXT: arith.muli %{{.*}}, %arg1
// CHECK-NEXT: return
func.func @diamond(%c: i1, %x: i32) -> i32 {
  cf.cond_br %c, ^add, ^empty(%x : i32)
^add:
  %sum = arith.addi %x, %x : i32
  cf.br ^join(%sum, %x : i32, i32)
^empty(%same: i32):
  cf.br ^join(%same, %x : i32, i32)
^join(%a: i32, %b: i32):
  %product = arith.muli %a, %b : i32
  return %product : i32
}

// CHECK-LABEL: func @guarded
// CHECK: scf.if
// CHECK-NEXT: arith.divsi
// CHECK-NOT: scf.if
// SAYS-DAG: did not replace a choice by selects: not all of it is safe to speculate
func.func @guarded(%c: i1, %x: i32, %y: i32) -> i32 {
  %result = scf.if %c -> i32 {
    %inner = scf.if %c -> i32 {
      %quotient = arith.divsi %x, %y : i32
      scf.yield %quotient : i32
    } else {
      scf.yield %y : i32
    }
    scf.yield %inner : i32
  } else {
    scf.yield %x : i32
  }
  return %result : i32
}

// CHECK-LABEL: func @tails
// CHECK: scf.if
// CHECK: vector.print
// CHECK: else
// CHECK: arith.muli
// CHECK-NEXT: vector.print
// CHECK-NEXT: return
// SAYS-DAG: merged the last 2 operations of 2 paths
func.func @tails(%c: i1, %x: i32, %y: i32) {
  scf.if %c {
    vector.print %y : i32
    %a = arith.muli %x, %x : i32
    vector.print %a : i32
  } else {
    %b = arith.muli %x, %y : i32
    vector.print %b : i32
  }
  return
}

// Each check has its own place to report.
// CHECK-LABEL: func @checks
// CHECK-COUNT-2: cf.assert
func.func @checks(%c: i1, %fine: i1) {
  cf.cond_br %c, ^left, ^right
^left:
  cf.assert %fine, "not fine"
  return
^right:
  cf.assert %fine, "not fine"
  return
}

// CHECK-LABEL: func @threaded
// CHECK-COUNT-1: cf.cond_br
// CHECK-NOT: cf.cond_br
// SAYS-DAG: cloned the block for the predecessors that decide its branch
func.func @threaded(%c: i1, %x: i32) -> i32 {
  %one = arith.constant 1 : i32
  %two = arith.constant 2 : i32
  cf.cond_br %c, ^left, ^test(%two : i32)
^left:
  vector.print %x : i32
  cf.br ^test(%one : i32)
^test(%state: i32):
  %sum = arith.addi %x, %state : i32
  %first = arith.cmpi eq, %state, %one : i32
  cf.cond_br %first, ^end, ^show
^show:
  vector.print %sum : i32
  cf.br ^end
^end:
  return %sum : i32
}

// The header's values are used after both ways out have met.
// CHECK-LABEL: func @rotated
// CHECK-NOT: ^bb
// CHECK: arith.cmpi slt
// CHECK: arith.cmpi eq
// CHECK: arith.cmpi slt
// SAYS-DAG: rotated the loop
func.func @rotated(%n: i32, %stop: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  cf.br ^header(%zero : i32)
^header(%i: i32):
  %square = arith.muli %i, %i : i32
  %more = arith.cmpi slt, %i, %n : i32
  cf.cond_br %more, ^body, ^end
^body:
  %found = arith.cmpi eq, %square, %stop : i32
  cf.cond_br %found, ^end, ^latch
^latch:
  %next = arith.addi %i, %one : i32
  cf.br ^header(%next : i32)
^end:
  return %square : i32
}

// CHECK-LABEL: func @rotated_while
// CHECK: scf.if
// CHECK-NEXT: scf.while
// CHECK-NEXT: arith.addi
// CHECK-NEXT: arith.cmpi
// CHECK-NEXT: scf.condition
func.func @rotated_while(%start: i32, %limit: i32) -> i32 {
  %last = scf.while (%x = %start) : (i32) -> i32 {
    %more = arith.cmpi slt, %x, %limit : i32
    scf.condition(%more) %x : i32
  } do {
  ^bb0(%x: i32):
    %twice = arith.addi %x, %x : i32
    scf.yield %twice : i32
  }
  return %last : i32
}

// A cycle with two ways in, whose arguments change places.
// CHECK-LABEL: func @irreducible
func.func @irreducible(%c: i1, %x: i32, %y: i32) -> i32 {
  cf.cond_br %c, ^swap(%x, %y : i32, i32), ^test(%x, %y : i32, i32)
^swap(%a: i32, %b: i32):
  cf.br ^test(%b, %a : i32, i32)
^test(%p: i32, %q: i32):
  %more = arith.cmpi slt, %p, %q : i32
  cf.cond_br %more, ^swap(%p, %q : i32, i32), ^end
^end:
  %difference = arith.subi %p, %q : i32
  return %difference : i32
}

// CHECK-LABEL: func @spins
// CHECK: cf.br
func.func @spins() {
  cf.br ^first
^first:
  cf.br ^second
^second:
  cf.br ^first
}

func.func @main() {
  %true = arith.constant true
  %false = arith.constant false
  %zero = arith.constant 0 : i32
  %three = arith.constant 3 : i32
  %nine = arith.constant 9 : i32
  // OUT: 18
  %a = call @diamond(%true, %three) : (i1, i32) -> i32
  vector.print %a : i32
  // OUT-NEXT: 3
  %b = call @guarded(%false, %three, %zero) : (i1, i32, i32) -> i32
  vector.print %b : i32
  // OUT-NEXT: 9
  // OUT-NEXT: 9
  // OUT-NEXT: 27
  call @tails(%true, %three, %nine) : (i1, i32, i32) -> ()
  call @tails(%false, %three, %nine) : (i1, i32, i32) -> ()
  // OUT-NEXT: 3
  // OUT-NEXT: 4
  // OUT-NEXT: 6
  %c = call @threaded(%true, %three) : (i1, i32) -> i32
  vector.print %c : i32
  %d = call @threaded(%false, %c) : (i1, i32) -> i32
  // OUT-NEXT: 9
  // OUT-NEXT: 0
  // OUT-NEXT: 81
  %e = call @rotated(%nine, %nine) : (i32, i32) -> i32
  vector.print %e : i32
  %f = call @rotated(%zero, %nine) : (i32, i32) -> i32
  vector.print %f : i32
  %g = call @rotated(%nine, %three) : (i32, i32) -> i32
  vector.print %g : i32
  // OUT-NEXT: 12
  // OUT-NEXT: 9
  %h = call @rotated_while(%three, %nine) : (i32, i32) -> i32
  vector.print %h : i32
  %i = call @rotated_while(%nine, %three) : (i32, i32) -> i32
  vector.print %i : i32
  // OUT-NEXT: 6
  %j = call @irreducible(%true, %nine, %three) : (i1, i32, i32) -> i32
  vector.print %j : i32
  return
}
