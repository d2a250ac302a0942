// RUN: terrace-opt %s --sink --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --canonicalize --sink -o %t.low.mlir
// RUN: terrace run --interpret %t.low.mlir | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @region
// CHECK-NEXT: %[[EARLY:.*]] = memref.load %arg0
// CHECK-NEXT: memref.store
// CHECK-NEXT: scf.if
// CHECK-NEXT: memref.load
// CHECK-NEXT: arith.muli %[[EARLY]]
// REMARK: remark: moved into the branch that uses it
// REMARK: remark: not moved into the branch that uses it: what it reads may be written on the way
func.func @region(%m: memref<i32>, %other: memref<i32>, %side: i1, %x: i32) -> i32 {
  %early = memref.load %m[] : memref<i32>
  memref.store %x, %other[] : memref<i32>
  %late = memref.load %m[] : memref<i32>
  %product = arith.muli %early, %late : i32
  %result = scf.if %side -> i32 {
    scf.yield %product : i32
  } else {
    scf.yield %x : i32
  }
  return %result : i32
}

// CHECK-LABEL: func @past_a_loop
// CHECK-NEXT: arith.addi
// CHECK-NEXT: cf.br
// CHECK: cf.cond_br %arg1, ^bb4
// CHECK-NEXT: ^bb4:
// CHECK-NEXT: arith.muli
func.func @past_a_loop(%x: i32, %side: i1, %limit: i32) -> i32 {
  %step = arith.addi %x, %x : i32
  %square = arith.muli %x, %x : i32
  cf.br ^loop(%x : i32)
^loop(%i: i32):
  %more = arith.cmpi slt, %i, %limit : i32
  cf.cond_br %more, ^body, ^after
^body:
  %next = arith.addi %i, %step : i32
  cf.br ^loop(%next : i32)
^after:
  cf.cond_br %side, ^rare, ^common
^rare:
  return %square : i32
^common:
  return %i : i32
}

// CHECK-LABEL: func @symbol
// CHECK-NEXT: memref.load
// REMARK: remark: not moved into the branch that uses it: an affine operation needs it as a symbol
func.func @symbol(%m: memref<index>, %side: i1) {
  %n = memref.load %m[] : memref<index>
  scf.if %side {
    affine.for %i = 0 to %n {
      vector.print %i : index
    }
  }
  return
}

func.func @main() {
  %true = arith.constant true
  %three = arith.constant 3 : i32
  %five = arith.constant 5 : i32
  %m = memref.alloca() : memref<i32>
  memref.store %three, %m[] : memref<i32>
  %0 = call @region(%m, %m, %true, %five) : (memref<i32>, memref<i32>, i1, i32) -> i32
  // OUT: 15
  vector.print %0 : i32
  %1 = call @past_a_loop(%three, %true, %0) : (i32, i1, i32) -> i32
  // OUT-NEXT: 9
  vector.print %1 : i32
  return
}
