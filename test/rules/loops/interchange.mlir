// RUN: terrace-opt %s --loop-interchange --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

!grid = memref<8x8xi32>

// CHECK-LABEL: @columns
// CHECK: affine.for %[[R:.*]] = 0 to 8 step 2
// CHECK-NEXT: affine.for %[[C:.*]] = 1 to %arg1
// CHECK-NEXT: affine.load %arg0[%[[R]], %[[C]] - 1]
func.func @columns(%a: !grid, %n: index) {
  affine.for %c = 1 to %n {
    affine.for %r = 0 to 8 step 2 {
      %x = affine.load %a[%r, %c - 1] : !grid
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @triangle
// CHECK: affine.for %[[R:.*]] = 0 to %arg1
// CHECK-NEXT: affine.for %{{.*}} = 0 to min affine_map<(d0)[s0] -> (s0, d0 + 1)>(%[[R]])[%arg1]
func.func @triangle(%a: !grid, %n: index, %x: i32) {
  affine.for %c = 0 to %n {
    affine.for %r = affine_map<(c) -> (c)>(%c) to %n {
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @structured_triangle
// CHECK: scf.for %[[R:.*]] =
// CHECK: arith.maxsi
// CHECK: scf.for %[[C:.*]] =
// CHECK: memref.store %arg1, %arg0[%[[R]], %[[C]]]
func.func @structured_triangle(%a: !grid, %x: i32) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c8 = arith.constant 8 : index
  scf.for %c = %c0 to %c8 step %c1 {
    %end = arith.addi %c, %c1 : index
    scf.for %r = %c0 to %end step %c1 {
      memref.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// Partial sums in the new order may wrap.
// CHECK-LABEL: @sum
// CHECK: affine.for %{{.*}} = 0 to 8 iter_args
// CHECK-NEXT: affine.for %{{.*}} = 0 to 4 iter_args
// CHECK: arith.addi %{{.*}}, %{{[0-9]+}} : i32
func.func @sum(%a: !grid, %start: i32) -> i32 {
  %all = affine.for %c = 0 to 4 iter_args(%s = %start) -> i32 {
    %column = affine.for %r = 0 to 8 iter_args(%t = %s) -> i32 {
      %x = affine.load %a[%r, %c] : !grid
      %next = arith.addi %t, %x overflow<nsw> : i32
      affine.yield %next : i32
    }
    affine.yield %column : i32
  }
  return %all : i32
}

// The inner bound cannot be computed unless the outer loop runs.
// CHECK-LABEL: @dividing_bound
// CHECK: scf.if
// CHECK-NEXT: arith.divsi
// CHECK-NEXT: scf.for
func.func @dividing_bound(%a: !grid, %n: index, %x: i32) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c8 = arith.constant 8 : index
  scf.for %c = %c0 to %n step %c1 {
    %rows = arith.divsi %c8, %n : index
    scf.for %r = %c0 to %rows step %c1 {
      memref.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @float_sum
// CHECK-NEXT: affine.for %{{.*}} = 0 to 4
func.func @float_sum(%a: memref<8x8xf32>, %start: f32) -> f32 {
  // SAYS: [[#@LINE+1]]:10: remark: not applied
  %all = affine.for %c = 0 to 4 iter_args(%s = %start) -> f32 {
    %column = affine.for %r = 0 to 8 iter_args(%t = %s) -> f32 {
      %x = affine.load %a[%r, %c] : memref<8x8xf32>
      %next = arith.addf %t, %x : f32
      affine.yield %next : f32
    }
    affine.yield %column : f32
  }
  return %all : f32
}

// CHECK-LABEL: @crossing
// CHECK-NEXT: affine.for %{{.*}} = 1 to 8
func.func @crossing(%a: !grid) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}(<, >)
  affine.for %c = 1 to 8 {
    affine.for %r = 0 to 7 {
      %x = affine.load %a[%r + 1, %c - 1] : !grid
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @prints
// CHECK-NEXT: affine.for %{{.*}} = 0 to 2
func.func @prints(%a: !grid) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied
  affine.for %c = 0 to 2 {
    affine.for %r = 0 to 3 {
      %x = affine.load %a[%r, %c] : !grid
      vector.print %x : i32
    }
  }
  return
}
// SAYS: could not exercise 0
