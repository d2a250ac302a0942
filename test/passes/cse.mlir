// RUN: terrace-opt %s --cse | FileCheck %s --check-prefix=IR
// RUN: %check-run %s
// RUN: terrace-opt %s --cse -o %t && terrace run --interpret %t | FileCheck %s

// IR-LABEL: @identical
// IR-NEXT: %[[SUM:.*]] = arith.addi %arg0, %arg1 {kept} : i32
// IR-NEXT: %[[FLAGGED:.*]] = arith.addi %arg0, %arg1 overflow<nsw>
// IR-NEXT: arith.subi %arg0, %arg1
// IR-NEXT: arith.subi %arg1, %arg0
// IR-NEXT: return %[[SUM]], %[[SUM]], %[[FLAGGED]]
func.func @identical(%x: i32, %y: i32) -> (i32, i32, i32, i32, i32) {
  %sum = arith.addi %x, %y {kept} : i32
  %swapped = arith.addi %y, %x {kept} : i32
  %flagged = arith.addi %x, %y overflow<nsw> : i32
  %difference = arith.subi %x, %y : i32
  %negated = arith.subi %y, %x : i32
  return %sum, %swapped, %flagged, %difference, %negated : i32, i32, i32, i32, i32
}

// Neither arm dominates the other, but the entry dominates both.
// IR-LABEL: @dominance
// IR: arith.muli
// IR-NOT: arith.muli
// IR-COUNT-2: arith.divsi
// IR-NOT: arith.muli
func.func @dominance(%c: i1, %x: i32) -> i32 {
  %square = arith.muli %x, %x : i32
  cf.cond_br %c, ^left, ^right
^left:
  %again = arith.muli %x, %x : i32
  %l = arith.divsi %again, %x : i32
  return %l : i32
^right:
  %r = arith.divsi %square, %x : i32
  return %r : i32
}

// A store through another name, or in a later trip of a loop, may change what a load reads.
// IR-LABEL: @loads
// IR-NEXT: memref.load
// IR-NEXT: memref.store
// IR-NEXT: memref.load
// IR: scf.for
// IR-NEXT: memref.load
func.func @loads(%a: memref<i32>, %b: memref<i32>, %new: i32, %one: index, %three: index) {
  %first = memref.load %a[] : memref<i32>
  %same = memref.load %a[] : memref<i32>
  memref.store %new, %b[] : memref<i32>
  %changed = memref.load %a[] : memref<i32>
  scf.for %i = %one to %three step %one {
    %inside = memref.load %a[] : memref<i32>
    %next = arith.addi %inside, %changed : i32
    memref.store %next, %b[] : memref<i32>
  }
  vector.print %first : i32
  vector.print %same : i32
  return
}

// IR-LABEL: @main
// IR-COUNT-2: memref.alloca
func.func @main() {
  %cell = memref.alloca() : memref<i32>
  %other = memref.alloca() : memref<i32>
  %two = arith.constant 2 : i32
  %five = arith.constant 5 : i32
  %one = arith.constant 1 : index
  %three = arith.constant 3 : index
  memref.store %two, %cell[] : memref<i32>
  memref.store %five, %other[] : memref<i32>
  // CHECK: 2
  // CHECK-NEXT: 2
  call @loads(%cell, %cell, %five, %one, %three) : (memref<i32>, memref<i32>, i32, index, index) -> ()
  %last = memref.load %cell[] : memref<i32>
  // CHECK-NEXT: 15
  vector.print %last : i32
  return
}
