// RUN: terrace-opt %s --affine-loop-normalize --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --affine-loop-normalize=promote-single-iter --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=ONE

// CHECK-LABEL: @constant
// CHECK-NEXT: affine.for %[[I:.*]] = 0 to 3 {
// CHECK-NEXT: affine.store %arg1, %arg0[%[[I]] * 3 + 2]
func.func @constant(%a: memref<9xi32>, %x: i32) {
  affine.for %i = 2 to 9 step 3 {
    affine.store %x, %a[%i] : memref<9xi32>
  }
  return
}

// An end far before the start must not wrap round to a long loop.
// CHECK-LABEL: @symbolic
// CHECK-NEXT: affine.max
// CHECK-NEXT: affine.for %{{.*}} = 0 to
// CHECK-NOT: step
func.func @symbolic(%from: index, %to: index) {
  affine.for %i = %from to %to step 2 {
    vector.print %i : index
  }
  return
}

// CHECK-LABEL: @triangle
// CHECK-COUNT-2: affine.for %{{.*}} = 0 to
// CHECK-NOT: affine.for
func.func @triangle(%n: index) {
  affine.for %i = 1 to 4 {
    affine.for %j = affine_map<(i) -> (i + 1)>(%i) to %n {
      vector.print %j : index
    }
  }
  return
}

// CHECK-LABEL: @parallel
// CHECK: affine.parallel (%{{.*}}, %{{.*}}) = (0, 0) to (3, symbol(%{{.*}}) - 1)
func.func @parallel(%a: memref<9x9xi32>, %n: index, %x: i32) {
  affine.parallel (%i, %j) = (2, 1) to (9, symbol(%n)) step (3, 1) {
    affine.store %x, %a[%i, %j] : memref<9x9xi32>
  }
  return
}

// ONE-LABEL: @once
// ONE-NEXT: affine.store %arg1, %arg0[4]
func.func @once(%a: memref<9xi32>, %x: i32) {
  affine.for %i = 4 to 6 step 2 {
    affine.store %x, %a[%i] : memref<9xi32>
  }
  return
}

func.func @no_one_start() {
  affine.for %i = 0 to 4 {
    // SAYS: [[#@LINE+1]]:5: remark: not applied: {{.*}}it starts from the greatest of several values
    affine.for %j = max affine_map<(i) -> (i, 2)>(%i) to 6 {
      vector.print %j : index
    }
  }
  return
}
// SAYS: could not exercise 0
