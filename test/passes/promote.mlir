// RUN: terrace-opt %s --promote --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --canonicalize --promote -o %t.low.mlir
// RUN: terrace run --interpret %t.low.mlir | FileCheck %s --check-prefix=OUT --match-full-lines

// RUN: FileCheck %s --check-prefix=LOW < %t.low.mlir

memref.global "private" @terms : memref<4xi32> = dense<[1, 2, 3, 4]>
memref.global "private" @total : memref<1xi32> = dense<100>

// With no trips the subscript may be out of range, so neither access may be made.
// CHECK-LABEL: func @maybe_no_trips
// CHECK: %[[RUNS:.*]] = arith.cmpi slt, %c0, %arg0
// CHECK: %[[FIRST:.*]] = scf.if %[[RUNS]] -> (i32)
// CHECK: %[[LAST:.*]] = scf.for {{.*}} iter_args(%{{.*}} = %[[FIRST]])
// CHECK-NOT: memref.store
// CHECK: scf.if %[[RUNS]]
// CHECK-NEXT: memref.store %[[LAST]]
// LOW-LABEL: func @maybe_no_trips
// LOW: ^bb{{[0-9]+}}(%{{[0-9]+}}: index, %{{[0-9]+}}: i32):
// LOW-LABEL: func @nest
// REMARK: remark: kept in a register across the loop
func.func @maybe_no_trips(%n: index, %at: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %terms = memref.get_global @terms : memref<4xi32>
  %total = memref.get_global @total : memref<1xi32>
  scf.for %i = %c0 to %n step %c1 {
    %old = memref.load %total[%at] : memref<1xi32>
    %term = memref.load %terms[%i] : memref<4xi32>
    %new = arith.addi %old, %term : i32
    memref.store %new, %total[%at] : memref<1xi32>
  }
  return
}

// CHECK-LABEL: func @nest
// CHECK-NEXT: affine.load
// CHECK-NEXT: affine.for {{.*}} iter_args
// CHECK-NEXT: affine.for {{.*}} iter_args
// CHECK-NOT: affine.{{load|store}}
// CHECK: affine.yield
// CHECK: affine.yield
// CHECK: affine.store
func.func @nest(%cell: memref<1xi32>, %term: i32) {
  affine.for %i = 0 to 2 {
    affine.for %j = 0 to 3 {
      %old = affine.load %cell[0] : memref<1xi32>
      %new = arith.addi %old, %term : i32
      affine.store %new, %cell[0] : memref<1xi32>
    }
  }
  return
}

// CHECK-LABEL: func @stored_before
// CHECK-NOT: scf.if
// CHECK: affine.for {{.*}} iter_args
// CHECK-NOT: scf.if
// CHECK: return
func.func @stored_before(%cell: memref<1xi32>, %term: i32, %n: index) {
  affine.store %term, %cell[0] : memref<1xi32>
  affine.for %j = 0 to %n {
    %old = affine.load %cell[0] : memref<1xi32>
    %new = arith.addi %old, %term : i32
    affine.store %new, %cell[0] : memref<1xi32>
  }
  return
}

// CHECK-LABEL: func @conditional_store
// CHECK: %[[LOOP:.*]]:2 = affine.for
// CHECK-NOT: memref.store
// CHECK: scf.if %[[LOOP]]#1
// CHECK-NEXT: memref.store %[[LOOP]]#0
func.func @conditional_store(%cell: memref<1xi32>, %wanted: index) {
  %c0 = arith.constant 0 : index
  affine.for %i = 0 to 4 {
    %is_wanted = arith.cmpi eq, %i, %wanted : index
    scf.if %is_wanted {
      %number = arith.index_cast %i : index to i32
      memref.store %number, %cell[%c0] : memref<1xi32>
    }
  }
  return
}

// CHECK-LABEL: func @overlapping_arguments
// CHECK-NOT: iter_args
// REMARK: remark: not kept in a register across the loop: 'affine.load' in the loop may touch the same memory
func.func @overlapping_arguments(%cell: memref<1xi32>, %other: memref<1xi32>) {
  affine.for %i = 0 to 2 {
    %old = affine.load %cell[0] : memref<1xi32>
    %term = affine.load %other[0] : memref<1xi32>
    %new = arith.addi %old, %term : i32
    affine.store %new, %cell[0] : memref<1xi32>
  }
  return
}

// CHECK-LABEL: func @checked_first
// CHECK-NOT: iter_args
// REMARK: remark: not kept in a register across the loop: the program may stop before the loop reads it
func.func @checked_first(%cell: memref<1xi32>, %at: index) {
  %c1 = arith.constant 1 : index
  affine.for %i = 0 to 2 {
    quad.check %at below %c1
    %old = memref.load %cell[%at] : memref<1xi32>
    %new = arith.addi %old, %old : i32
    memref.store %new, %cell[%at] : memref<1xi32>
  }
  return
}

// CHECK-LABEL: func @callee_reads
// CHECK-NOT: iter_args
// CHECK-LABEL: func @show
// REMARK: remark: not kept in a register across the loop: 'func.call' in the loop may touch the same memory
func.func @callee_reads(%cell: memref<1xi32>) {
  affine.for %i = 0 to 2 {
    %number = arith.index_cast %i : index to i32
    affine.store %number, %cell[0] : memref<1xi32>
    func.call @show() : () -> ()
  }
  return
}

func.func @show() {
  %total = memref.get_global @total : memref<1xi32>
  %value = affine.load %total[0] : memref<1xi32>
  vector.print %value : i32
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c3 = arith.constant 3 : index
  %c9 = arith.constant 9 : index
  %five = arith.constant 5 : i32
  %total = memref.get_global @total : memref<1xi32>
  call @maybe_no_trips(%c0, %c9) : (index, index) -> ()
  call @maybe_no_trips(%c3, %c0) : (index, index) -> ()
  // OUT: 106
  call @show() : () -> ()
  call @nest(%total, %five) : (memref<1xi32>, i32) -> ()
  call @conditional_store(%total, %c9) : (memref<1xi32>, index) -> ()
  // OUT-NEXT: 136
  call @show() : () -> ()
  call @stored_before(%total, %five, %c0) : (memref<1xi32>, i32, index) -> ()
  // OUT-NEXT: 5
  call @show() : () -> ()
  call @conditional_store(%total, %c3) : (memref<1xi32>, index) -> ()
  call @overlapping_arguments(%total, %total) : (memref<1xi32>, memref<1xi32>) -> ()
  call @checked_first(%total, %c0) : (memref<1xi32>, index) -> ()
  // OUT-NEXT: 48
  call @show() : () -> ()
  // OUT-NEXT: 0
  // OUT-NEXT: 1
  call @callee_reads(%total) : (memref<1xi32>) -> ()
  return
}
