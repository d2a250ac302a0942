// RUN: terrace-opt %s --loop-circulate --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

!cube = memref<4x4x4xi32>

// CHECK-LABEL: @inwards
// CHECK-NEXT: affine.for %{{.*}} = 0 to 3
// CHECK-NEXT: affine.for %{{.*}} = 0 to 2
// CHECK-NEXT: affine.for %{{.*}} = 1 to 4
func.func @inwards(%a: !cube) {
  affine.for %k = 1 to 4 {
    affine.for %i = 0 to 3 {
      affine.for %j = 0 to 2 {
        %x = affine.load %a[%i, %j + 1, %k - 1] : !cube
        affine.store %x, %a[%i + 1, %j, %k] : !cube
      }
    }
  }
  return
}

// CHECK-LABEL: @crossing
// CHECK-NEXT: affine.for %{{.*}} = 1 to 4
func.func @crossing(%a: !cube) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}(<, =, >)
  affine.for %k = 1 to 4 {
    affine.for %i = 0 to 3 {
      affine.for %j = 0 to 2 {
        %x = affine.load %a[%i, %j + 1, %k - 1] : !cube
        affine.store %x, %a[%i, %j, %k] : !cube
      }
    }
  }
  return
}
// SAYS: could not exercise 0
