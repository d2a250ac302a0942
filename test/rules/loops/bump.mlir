// RUN: terrace-opt %s --loop-bump --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --loop-bump=amount=10 --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=BY

// CHECK-LABEL: @to_neighbour
// CHECK-COUNT-2: affine.for %[[I:.*]] = 0 to 4
// CHECK-NEXT: affine.store %arg2, %arg0[%[[I]] + 2]
// BY: affine.for %{{.*}} = 10 to 14
// BY: affine.for %{{.*}} = 12 to 16
func.func @to_neighbour(%a: memref<8xi32>, %x: i32, %y: i32) {
  affine.for %i = 0 to 4 {
    affine.store %x, %a[%i] : memref<8xi32>
  }
  affine.for %i = 2 to 6 {
    affine.store %y, %a[%i] : memref<8xi32>
  }
  return
}

func.func @at_the_limit() {
  %from = arith.constant -3 : i8
  %to = arith.constant 127 : i8
  %by = arith.constant 50 : i8
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}its new bounds could overflow
  scf.for %i = %from to %to step %by : i8 {
    vector.print %i : i8
  }
  return
}
// SAYS: could not exercise 0
