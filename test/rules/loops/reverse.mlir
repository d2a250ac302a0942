// RUN: terrace-opt %s --loop-reverse --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

// CHECK-LABEL: @stepped
// CHECK: affine.for %[[I:.*]] = 1 to 9 step 3
// CHECK-NEXT: affine.store %arg1, %arg0[-%[[I]] + 8]
func.func @stepped(%a: memref<9xi32>, %x: i32) {
  affine.for %i = 1 to 9 step 3 {
    affine.store %x, %a[%i] : memref<9xi32>
  }
  return
}

// CHECK-LABEL: @narrow_unsigned
// CHECK: arith.divui
// CHECK: scf.for unsigned
// CHECK: arith.subi
func.func @narrow_unsigned(%from: i8, %to: i8, %by: i8) -> i8 {
  %sum = scf.for unsigned %i = %from to %to step %by iter_args(%s = %by) -> i8 : i8 {
    %square = arith.muli %i, %i : i8
    %next = arith.addi %s, %square : i8
    scf.yield %next : i8
  }
  return %sum : i8
}

// CHECK-LABEL: @recurrence
// CHECK: affine.store %{{.*}}, %arg0[%arg1 + 1]
func.func @recurrence(%a: memref<9xi32>) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}(<)
  affine.for %i = 0 to 8 {
    %x = affine.load %a[%i] : memref<9xi32>
    affine.store %x, %a[%i + 1] : memref<9xi32>
  }
  return
}
// SAYS: could not exercise 0
