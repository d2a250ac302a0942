// RUN: terrace-opt %s --use-asserted-contents --validate-each --mlir-print-local-scope -o %t
// RUN: FileCheck %s --check-prefix=SHAPE < %t
// RUN: terrace run --interpret %s | FileCheck %s
// RUN: terrace run --interpret %t | FileCheck %s

!row = memref<4xi32>
#tail = affine_set<(i)[n] : (i - n >= 0)>

// SHAPE-LABEL: @decided
// SHAPE-NOT: affine.if
// SHAPE: %[[HEAD:.*]] = affine.load %arg0[1]
// SHAPE-NEXT: arith.addi %[[HEAD]], %arg1
func.func @decided(%a: !row, %x: i32) -> i32 {
  fact.contents %a is %x where affine_set<(i) : (i - 2 >= 0)> : !row
  %head = affine.load %a[1] : !row
  %tail = affine.load %a[3] : !row
  %sum = arith.addi %head, %tail : i32
  return %sum : i32
}

// SHAPE-LABEL: @reversed
// SHAPE: affine.if affine_set<(d0)[s0] : (-d0 - s0 + 3 >= 0)>
// SHAPE-NEXT: affine.yield %c7_i32
// SHAPE-NEXT: else
// SHAPE-NEXT: affine.load
func.func @reversed(%a: !row, %n: index) {
  %seven = arith.constant 7 : i32
  fact.contents %a is %seven where #tail[%n] : !row
  %cast = memref.cast %a : !row to memref<?xi32>
  affine.for %i = 0 to 4 {
    %x = affine.load %cast[3 - %i] : memref<?xi32>
    vector.print %x : i32
  }
  return
}

// SHAPE-LABEL: @structured
// SHAPE: scf.if
// SHAPE-NEXT: memref.load
// SHAPE: else
// SHAPE-NEXT: scf.yield %c7_i32
func.func @structured(%a: !row, %k: index) -> i32 {
  %seven = arith.constant 7 : i32
  fact.contents %a is %seven unless affine_set<(i) : (i floordiv 2 == 0)> : !row
  %x = memref.load %a[%k] : !row
  return %x : i32
}

// The store of one trip spoils the fact for the next.
// SHAPE-LABEL: @spoiled
// SHAPE-NOT: affine.if
// SHAPE: affine.load
func.func @spoiled(%a: !row) {
  %seven = arith.constant 7 : i32
  fact.contents %a is %seven where affine_set<(i) : (i - 2 >= 0)> : !row
  affine.for %i = 0 to 3 {
    %x = affine.load %a[%i] : !row
    vector.print %x : i32
    affine.store %x, %a[%i + 1] : !row
  }
  return
}

// SHAPE-LABEL: @may_overlap
// SHAPE: scf.if
// SHAPE-NEXT: fact.disjoint
// SHAPE-NEXT: affine.for
// SHAPE-NEXT: arith.addi %arg2, %arg2
// SHAPE: else
// SHAPE-NEXT: affine.for
// SHAPE-NEXT: affine.load
func.func @may_overlap(%a: !row, %b: !row, %x: i32) {
  fact.contents %a is %x : !row
  affine.for %i = 0 to 4 {
    %y = affine.load %a[0] : !row
    %twice = arith.addi %y, %y : i32
    affine.store %twice, %b[%i] : !row
  }
  return
}

memref.global @g : !row = dense<[1, 2, 7, 7]>

// SHAPE-LABEL: @main
func.func @main() {
  %g = memref.get_global @g : !row
  %one = arith.constant 1 : i32
  %seven = arith.constant 7 : i32
  %two = arith.constant 2 : index
  // CHECK: 9
  %sum = call @decided(%g, %seven) : (!row, i32) -> i32
  vector.print %sum : i32
  // CHECK-NEXT: 7
  // CHECK-NEXT: 7
  // CHECK-NEXT: 2
  // CHECK-NEXT: 1
  call @reversed(%g, %two) : (!row, index) -> ()
  // CHECK-NEXT: 2
  // CHECK-NEXT: 7
  affine.for %k = 1 to 3 {
    %x = func.call @structured(%g, %k) : (!row, index) -> i32
    vector.print %x : i32
  }
  // CHECK-COUNT-3: 1
  call @spoiled(%g) : (!row) -> ()
  // CHECK-NEXT: 4
  call @may_overlap(%g, %g, %one) : (!row, !row, i32) -> ()
  %last = affine.load %g[3] : !row
  vector.print %last : i32
  return
}
