// RUN: terrace-opt %s --hoist --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --hoist | terrace run --interpret - | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @chain
// CHECK-NEXT: memref.load
// CHECK-NEXT: arith.muli %{{[^ ]*}}, %arg2 : i32
// CHECK-NEXT: scf.if
// CHECK-NOT: arith.muli
// CHECK: return
func.func @chain(%c: i1, %a: memref<i32>, %x: i32) -> i32 {
  %r = scf.if %c -> i32 {
    %v = memref.load %a[] : memref<i32>
    %p = arith.muli %v, %x overflow<nsw> : i32
    scf.yield %p : i32
  } else {
    %v = memref.load %a[] : memref<i32>
    %p = arith.muli %v, %x : i32
    %s = arith.addi %p, %x : i32
    scf.yield %s : i32
  }
  return %r : i32
}

// CHECK-LABEL: func @effect_first
// CHECK-NEXT: arith.addi
// CHECK-NEXT: cf.cond_br
// CHECK-COUNT-2: arith.divui
// REMARK-DAG: not hoisted: some path from the choice changes it, skips it or has an effect first
func.func @effect_first(%c: i1, %x: i32) -> i32 {
  cf.cond_br %c, ^loud, ^quiet
^loud:
  vector.print %x : i32
  %a = arith.addi %x, %x : i32
  %q = arith.divui %a, %x : i32
  return %q : i32
^quiet:
  %b = arith.addi %x, %x : i32
  %r = arith.divui %b, %x : i32
  return %r : i32
}

// ^shared has another way in, so it would evaluate the product again.
// CHECK-LABEL: func @side_entry
// CHECK-COUNT-3: arith.muli
// REMARK-DAG: not hoisted: a path would evaluate it twice
func.func @side_entry(%c: i1, %d: i1, %k: i32, %x: i32) -> i32 {
  cf.cond_br %c, ^choice, ^other
^other:
  cf.cond_br %d, ^shared, ^none
^choice:
  cf.switch %k : i32, [default: ^shared, 0: ^first, 1: ^second]
^first:
  %a = arith.muli %x, %x : i32
  return %a : i32
^second:
  %b = arith.muli %x, %x : i32
  return %b : i32
^shared:
  %s = arith.muli %x, %x : i32
  return %s : i32
^none:
  return %x : i32
}

memref.global "private" @cell : memref<i32> = dense<7>

func.func @main() {
  %c3 = arith.constant 3 : i32
  %true = arith.constant true
  %false = arith.constant false
  %cell = memref.get_global @cell : memref<i32>
  // OUT: 24
  %sum = call @chain(%false, %cell, %c3) : (i1, memref<i32>, i32) -> i32
  vector.print %sum : i32
  // OUT-NEXT: 3
  // OUT-NEXT: 2
  %quotient = call @effect_first(%true, %c3) : (i1, i32) -> i32
  vector.print %quotient : i32
  return
}
