// RUN: terrace-opt %s --loop-invariant-code-motion --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --loop-invariant-code-motion | terrace run --interpret - | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @unknown_trips
// CHECK: arith.muli
// CHECK-NEXT: arith.divsi %{{.*}}, %c3
// CHECK-NEXT: scf.for
// CHECK-NEXT: scf.for
// CHECK-NEXT: arith.divsi
// REMARK-DAG: not moved out of the loop: it can trap, and the loop might not run it
func.func @unknown_trips(%n: i32, %d: i32) -> i32 {
  %c0 = arith.constant 0 : i32
  %c1 = arith.constant 1 : i32
  %r = scf.for %i = %c0 to %n step %c1 iter_args(%a = %c0) -> i32 : i32 {
    %s = scf.for %j = %c0 to %n step %c1 iter_args(%b = %a) -> i32 : i32 {
      %c3 = arith.constant 3 : i32
      %square = arith.muli %n, %n : i32
      %third = arith.divsi %square, %c3 : i32
      %q = arith.divsi %third, %d : i32
      %t = arith.addi %b, %q : i32
      scf.yield %t : i32
    }
    scf.yield %s : i32
  }
  return %r : i32
}

// CHECK-LABEL: func @loads
// CHECK: affine.load %arg0[0]
// CHECK-NEXT: affine.for
// CHECK: affine.for
// CHECK-NEXT: affine.load %arg0[0]
// REMARK-DAG: not moved out of the loop: the loop may write what it reads
func.func @loads(%a: memref<4xi32>, %b: memref<4xi32>) {
  %own = memref.alloca() : memref<4xi32>
  affine.for %i = 0 to 4 {
    %v = affine.load %a[0] : memref<4xi32>
    affine.store %v, %own[%i] : memref<4xi32>
  }
  affine.for %i = 0 to 4 {
    %v = affine.load %a[0] : memref<4xi32>
    %w = affine.load %own[%i] : memref<4xi32>
    %s = arith.addi %v, %w : i32
    affine.store %s, %b[%i] : memref<4xi32>
  }
  return
}

// CHECK-LABEL: func @captures
// CHECK-NEXT: scf.if
// CHECK: affine.for
// CHECK-NEXT: scf.if
func.func @captures(%c: i1, %x: index) -> index {
  %r = affine.for %i = 0 to 3 iter_args(%a = %x) -> index {
    %fixed = scf.if %c -> index {
      %twice = arith.addi %x, %x : index
      scf.yield %twice : index
    } else {
      scf.yield %x : index
    }
    %varying = scf.if %c -> index {
      %sum = arith.addi %a, %fixed : index
      scf.yield %sum : index
    } else {
      scf.yield %x : index
    }
    affine.yield %varying : index
  }
  return %r : index
}

// CHECK-LABEL: func @branches
// CHECK: cf.cond_br
// CHECK: arith.divui
// CHECK-NEXT: cf.br
// CHECK: vector.print
// CHECK-NEXT: arith.remui
// REMARK-DAG: not moved out of the loop: it can trap, and something that can be seen comes first
func.func @branches(%c: i1, %x: i32, %d: i32) {
  cf.cond_br %c, ^loop(%x : i32), ^end
^loop(%i: i32):
  %q = arith.divui %x, %d : i32
  vector.print %i : i32
  %r = arith.remui %x, %d : i32
  %next = arith.subi %i, %q : i32
  %more = arith.cmpi ugt, %next, %r : i32
  cf.cond_br %more, ^loop(%next : i32), ^end
^end:
  return
}

memref.global "private" @cells : memref<4xi32> = dense<[1, 2, 3, 4]>

func.func @main() {
  %c0 = arith.constant 0 : i32
  %c2 = arith.constant 2 : i32
  %c6 = arith.constant 6 : i32
  %one = arith.constant 1 : index
  %true = arith.constant true
  %false = arith.constant false
  // OUT: 0
  %none = call @unknown_trips(%c0, %c0) : (i32, i32) -> i32
  vector.print %none : i32
  // OUT-NEXT: 216
  %some = call @unknown_trips(%c6, %c2) : (i32, i32) -> i32
  vector.print %some : i32
  // OUT-NEXT: 3
  %cells = memref.get_global @cells : memref<4xi32>
  call @loads(%cells, %cells) : (memref<4xi32>, memref<4xi32>) -> ()
  %cell = memref.load %cells[%one] : memref<4xi32>
  vector.print %cell : i32
  // OUT-NEXT: 7
  %sum = call @captures(%true, %one) : (i1, index) -> index
  vector.print %sum : index
  // OUT-NEXT: 6
  // OUT-NEXT: 3
  call @branches(%false, %c6, %c0) : (i1, i32, i32) -> ()
  call @branches(%true, %c6, %c2) : (i1, i32, i32) -> ()
  return
}
