// RUN: terrace-opt %s --dce --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --canonicalize --dce -o %t.low.mlir
// RUN: terrace run --interpret %t.low.mlir | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @carried
// CHECK: scf.for {{.*}} iter_args(%{{[a-z0-9]+}} = %c0) -> (index)
// CHECK-NOT: arith.muli
// CHECK-NOT: scf.if
// CHECK: return
func.func @carried(%n: index) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %r:2 = scf.for %i = %c0 to %n step %c1 iter_args(%product = %c1, %sum = %c0) -> (index, index) {
    %is_zero = arith.cmpi eq, %i, %c0 : index
    %next = scf.if %is_zero -> index {
      scf.yield %product : index
    } else {
      %more = arith.muli %product, %i : index
      scf.yield %more : index
    }
    %total = arith.addi %sum, %i : index
    scf.yield %next, %total : index, index
  }
  return %r#1 : index
}

// CHECK-LABEL: func @branches
// CHECK: ^bb1(%{{[0-9]+}}: index):
// CHECK-NEXT: cf.br ^bb2
// CHECK-NEXT: ^bb2:
// CHECK-NEXT: arith.addi
// CHECK-NOT: vector.print
// CHECK: return
func.func @branches(%n: index) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  cf.br ^loop(%c0, %c1 : index, index)
^loop(%i: index, %junk: index):
  %is_small = arith.cmpi slt, %junk, %n : index
  cf.cond_br %is_small, ^grow, ^join(%junk : index)
^grow:
  %grown = arith.muli %junk, %n : index
  cf.br ^join(%grown : index)
^orphan:
  vector.print %n : index
  cf.br ^join(%n : index)
^join(%merged: index):
  %next = arith.addi %i, %c1 : index
  %more = arith.cmpi slt, %next, %n : index
  cf.cond_br %more, ^loop(%next, %merged : index, index), ^done
^done:
  return %next : index
}

func.func private @fill(%m: memref<i32>, %x: i32) {
  memref.store %x, %m[] : memref<i32>
  return
}

func.func private @recurse(%go: i1) {
  scf.if %go {
    func.call @recurse(%go) : (i1) -> ()
  }
  return
}

// CHECK-LABEL: func @effects
// CHECK-NEXT: call @fill(%arg0
// CHECK-NEXT: call @recurse
// CHECK-NEXT: scf.while
// CHECK: quad.check
// CHECK-NEXT: return
// REMARK: remark: kept a loop that does nothing useful, since it may never end
func.func @effects(%out: memref<i32>, %x: i32, %go: i1, %i: index, %n: index) {
  %scratch = memref.alloc() : memref<i32>
  call @fill(%scratch, %x) : (memref<i32>, i32) -> ()
  %unused = call @carried(%n) : (index) -> index
  memref.dealloc %scratch : memref<i32>
  call @fill(%out, %x) : (memref<i32>, i32) -> ()
  call @recurse(%go) : (i1) -> ()
  scf.while : () -> () {
    scf.condition(%go)
  } do {
    scf.yield
  }
  quad.check %i below %n
  return
}

func.func @main() {
  %c5 = arith.constant 5 : index
  %seven = arith.constant 7 : i32
  %false = arith.constant false
  %0 = call @carried(%c5) : (index) -> index
  // OUT: 10
  vector.print %0 : index
  %1 = call @branches(%c5) : (index) -> index
  // OUT-NEXT: 5
  vector.print %1 : index
  %cell = memref.alloca() : memref<i32>
  call @effects(%cell, %seven, %false, %1, %0) : (memref<i32>, i32, i1, index, index) -> ()
  %2 = memref.load %cell[] : memref<i32>
  // OUT-NEXT: 7
  vector.print %2 : i32
  return
}
