// RUN: terrace-opt %s --affine-loop-unroll --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --affine-loop-unroll=unroll-factor=-1 --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=FULL
// RUN: terrace-opt %s --affine-loop-unroll='unroll-factor=-1 unroll-num-reps=2' --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=TWICE
// RUN: terrace-opt %s --affine-loop-unroll='unroll-factor=-1 unroll-full-threshold=2' --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=SHORT
// RUN: terrace-opt %s --affine-loop-unroll='cleanup-unroll unroll-up-to-factor' --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=CLEAN

// CHECK-LABEL: @constant
// CHECK-NEXT: affine.for %[[I:.*]] = 0 to 16 step 8
// CHECK-NEXT: %arg0[%[[I]]]
// CHECK-NEXT: %arg0[%[[I]] + 2]
// CHECK-NEXT: %arg0[%[[I]] + 4]
// CHECK-NEXT: %arg0[%[[I]] + 6]
// CHECK: affine.for %{{.*}} = 16 to 19 step 2
// FULL-LABEL: @constant
// FULL-NOT: affine.for
// FULL-COUNT-10: affine.store
// CLEAN-LABEL: @constant
// CLEAN: affine.store %arg1, %arg0[18]
func.func @constant(%a: memref<20xi32>, %x: i32) {
  affine.for %i = 0 to 19 step 2 {
    affine.store %x, %a[%i] : memref<20xi32>
  }
  return
}

// CHECK-LABEL: @swapping
// CHECK: affine.for {{.*}} step 4 iter_args
// CHECK: affine.for
func.func @swapping(%from: index, %to: index) -> (index, index) {
  %end:2 = affine.for %i = %from to %to iter_args(%x = %from, %y = %to) -> (index, index) {
    %next = arith.addi %x, %i : index
    affine.yield %y, %next : index, index
  }
  return %end#0, %end#1 : index, index
}

// CHECK-LABEL: @least_of_two
// CHECK: step 4
// CHECK-NEXT: affine.if
// CHECK-COUNT-4: vector.print
// CHECK: } else {
// CHECK-NEXT: affine.for
func.func @least_of_two() {
  affine.for %i = 0 to 12 step 5 {
    affine.for %j = 0 to min affine_map<(i) -> (i + 1, 9)>(%i) {
      vector.print %j : index
    }
  }
  return
}

// TWICE-LABEL: @short
// TWICE-NOT: affine.for
// TWICE-COUNT-6: affine.store
// SHORT-LABEL: @short
// SHORT-COUNT-2: = 0 to 3 {
// CLEAN-LABEL: @short
// CLEAN-NEXT: affine.for
// CLEAN-NEXT: affine.store
func.func @short(%a: memref<2x3xi32>, %x: i32) {
  affine.for %i = 0 to 2 {
    // SAYS: [[#@LINE+1]]:5: remark: not applied: it makes fewer trips than the factor
    affine.for %j = 0 to 3 {
      affine.store %x, %a[%i, %j] : memref<2x3xi32>
    }
  }
  return
}
// SAYS: could not exercise 0
