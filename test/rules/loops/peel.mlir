// RUN: terrace-opt %s --loop-peel --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --loop-peel=mode=last --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=LAST
// RUN: terrace-opt %s --loop-peel='mode=split point=5' --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=SPLIT
// RUN: terrace-opt %s --loop-peel=mode=guard --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=GUARD

// CHECK-LABEL: @constant
// CHECK-NEXT: affine.store %arg1, %arg0[1]
// CHECK-NEXT: affine.for %{{.*}} = 4 to 12 step 3
// LAST-LABEL: @constant
// LAST-NEXT: affine.for %{{.*}} = 1 to 10 step 3
// LAST: affine.store %arg1, %arg0[10]
// SPLIT-LABEL: @constant
// SPLIT-NEXT: affine.for %{{.*}} = 1 to 5 step 3
// SPLIT: affine.for %{{.*}} = 7 to 12 step 3
func.func @constant(%a: memref<12xi32>, %x: i32) {
  affine.for %i = 1 to 12 step 3 {
    affine.store %x, %a[%i] : memref<12xi32>
  }
  return
}

// CHECK-LABEL: @may_be_empty
// CHECK: scf.if
// CHECK: arith.muli %arg1, %arg1
// CHECK: affine.for %{{.*}} = 1 to %arg0
// CHECK: } else {
// CHECK-NEXT: scf.yield %arg1
func.func @may_be_empty(%n: index, %x: index) -> index {
  %end = affine.for %i = 0 to %n iter_args(%y = %x) -> index {
    %square = arith.muli %y, %y : index
    %next = arith.addi %square, %i : index
    affine.yield %next : index
  }
  return %end : index
}

// CHECK-LABEL: @bytes
// CHECK: vector.print %arg0
// SPLIT-LABEL: @bytes
// SPLIT-COUNT-2: scf.for %
// SPLIT-COUNT-2: scf.for unsigned
func.func @bytes(%from: i8, %to: i8, %by: i8) {
  scf.for %i = %from to %to step %by : i8 {
    vector.print %i : i8
  }
  scf.for unsigned %i = %from to %to step %by : i8 {
    vector.print %i : i8
  }
  return
}

// GUARD-LABEL: @halves
// GUARD-NEXT: affine.for %{{.*}} = 0 to 3
// GUARD-NEXT: affine.store %arg2
// GUARD: affine.for %{{.*}} = 3 to 8
// GUARD-NEXT: affine.store %arg1
func.func @halves(%a: memref<8xi32>, %x: i32, %y: i32) {
  affine.for %i = 0 to 8 {
    affine.if affine_set<(i) : (i * 2 >= 5)>(%i) {
      affine.store %x, %a[%i] : memref<8xi32>
    } else {
      affine.store %y, %a[%i] : memref<8xi32>
    }
  }
  return
}
// SAYS: could not exercise 0
