// RUN: terrace-opt %s --unroll-short-loops=size-limit=20 --validate-each | FileCheck %s

// CHECK-LABEL: @rows
// CHECK: affine.for {{.*}} = 0 to 40
// CHECK-NOT: affine.for
// CHECK-COUNT-3: affine.store
// CHECK-NOT: affine.store
func.func @rows(%a: memref<40x3xi32>, %x: i32) {
  affine.for %i = 0 to 40 {
    affine.for %j = 0 to 3 {
      affine.store %x, %a[%i, %j] : memref<40x3xi32>
    }
  }
  return
}
