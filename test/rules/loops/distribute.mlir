// RUN: terrace-opt %s --loop-distribute --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

!rows = memref<3x8xi32>

// The second statement feeds the first on the next trip, so its loop comes first.
// CHECK-LABEL: @reordered
// CHECK: affine.for
// CHECK-NEXT: affine.store %arg1, %arg0[1,
// CHECK: affine.for
// CHECK-NEXT: affine.load
func.func @reordered(%a: !rows, %x: i32) {
  affine.for %i = 1 to 8 {
    %y = affine.load %a[1, %i - 1] : !rows
    affine.store %y, %a[0, %i] : !rows
    affine.store %x, %a[1, %i] : !rows
  }
  return
}

// CHECK-LABEL: @shared_load
// CHECK: scf.for {{.*}}%c1 {
// CHECK-NEXT: memref.load
// CHECK: scf.for {{.*}} iter_args
// CHECK-NEXT: memref.load
func.func @shared_load(%a: !rows, %n: index, %start: i32) -> i32 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %end = scf.for %i = %c0 to %n step %c1 iter_args(%s = %start) -> i32 {
    %x = memref.load %a[%c0, %i] : !rows
    memref.store %x, %a[%c1, %i] : !rows
    %next = arith.subi %x, %s : i32
    scf.yield %next : i32
  }
  return %end : i32
}

// CHECK-LABEL: @cycle
// CHECK: affine.for
// CHECK-NOT: affine.for
func.func @cycle(%a: !rows) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}one cycle
  affine.for %i = 1 to 8 {
    %x = affine.load %a[1, %i - 1] : !rows
    affine.store %x, %a[0, %i] : !rows
    %y = affine.load %a[0, %i] : !rows
    affine.store %y, %a[1, %i] : !rows
  }
  return
}
// SAYS: could not exercise 0
