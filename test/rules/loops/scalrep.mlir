// RUN: terrace-opt %s --affine-scalrep --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

!row = memref<8xi32>

// CHECK-LABEL: @through_temporary
// CHECK-NEXT: affine.for
// CHECK-NEXT: %[[X:.*]] = affine.load %arg0
// CHECK-NEXT: %[[Y:.*]] = arith.addi %[[X]], %[[X]]
// CHECK-NEXT: affine.store %[[Y]], %arg0
// CHECK-NEXT: }
// CHECK-NEXT: return
func.func @through_temporary(%a: !row, %zero: i32) {
  %t = memref.alloc() : !row
  affine.for %i = 0 to 8 {
    %x = affine.load %a[%i] : !row
    affine.store %x, %t[%i] : !row
    %again = affine.load %a[%i] : !row
    affine.store %zero, %a[%i] : !row
    %y = affine.load %t[%i] : !row
    %sum = arith.addi %again, %y : i32
    affine.store %sum, %a[%i] : !row
  }
  memref.dealloc %t : !row
  return
}

// CHECK-LABEL: @written_later_in_the_loop
// CHECK: affine.for
// CHECK-NEXT: affine.load
func.func @written_later_in_the_loop(%a: !row, %x: i32) {
  affine.store %x, %a[0] : !row
  affine.for %i = 0 to 3 {
    // SAYS: [[#@LINE+1]]:10: remark: not applied
    %y = affine.load %a[0] : !row
    %z = arith.addi %y, %y : i32
    affine.store %z, %a[0] : !row
  }
  return
}

// CHECK-LABEL: @other_argument
// CHECK-COUNT-2: affine.store
// CHECK-NEXT: affine.load
func.func @other_argument(%a: !row, %b: !row, %x: i32, %y: i32) -> i32 {
  affine.store %x, %a[1] : !row
  affine.store %y, %b[1] : !row
  %z = affine.load %a[1] : !row
  return %z : i32
}

// CHECK-LABEL: @stored_back
// CHECK-NEXT: affine.load
// CHECK-NEXT: affine.store {{.*}}, %arg1[1]
// CHECK-NEXT: affine.store {{.*}}, %arg0[1]
// CHECK-NEXT: return
func.func @stored_back(%a: !row, %b: !row, %y: i32) {
  %x = affine.load %a[1] : !row
  affine.store %x, %a[1] : !row
  affine.store %y, %b[1] : !row
  affine.store %x, %a[1] : !row
  return
}
// SAYS: could not exercise 0
