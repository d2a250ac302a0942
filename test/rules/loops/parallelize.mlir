// RUN: terrace-opt %s --affine-parallelize --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --affine-parallelize='parallel-reductions max-nested=1' --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=REDUCE

!grid = memref<8x8xi32>

// CHECK-LABEL: @both
// CHECK-NEXT: affine.parallel (%{{.*}}) = (0) to (symbol(%arg1)) step (2)
// CHECK-NEXT: affine.parallel
// REDUCE-LABEL: @both
// REDUCE-NEXT: affine.parallel
// REDUCE-NEXT: affine.for
func.func @both(%a: !grid, %n: index, %x: i32) {
  affine.for %r = 0 to %n step 2 {
    affine.for %c = affine_map<(r) -> (r)>(%r) to 8 {
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @rows_only
// CHECK-NEXT: affine.parallel
// CHECK-NEXT: affine.for
func.func @rows_only(%a: !grid) {
  affine.for %r = 0 to 8 {
    // SAYS: [[#@LINE+1]]:5: remark: not applied: {{.*}}(<)
    affine.for %c = 1 to 8 {
      %x = affine.load %a[%r, %c - 1] : !grid
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @all_bits
// CHECK-NOT: affine.parallel
// REDUCE-LABEL: @all_bits
// REDUCE: %[[ALL:.*]] = affine.parallel {{.*}} reduce ("ori")
// REDUCE: arith.ori %arg1, %[[ALL]]
func.func @all_bits(%a: !grid, %start: i32) -> i32 {
  %all = affine.for %r = 0 to 8 iter_args(%s = %start) -> i32 {
    %row = affine.for %c = 0 to 8 iter_args(%t = %s) -> i32 {
      %x = affine.load %a[%r, %c] : !grid
      %next = arith.ori %x, %t : i32
      affine.yield %next : i32
    }
    affine.yield %row : i32
  }
  return %all : i32
}

// REDUCE-LABEL: @float_sum
// REDUCE-NEXT: affine.for
func.func @float_sum(%a: memref<8xf32>, %start: f32) -> f32 {
  %sum = affine.for %i = 0 to 8 iter_args(%s = %start) -> f32 {
    %x = affine.load %a[%i] : memref<8xf32>
    %next = arith.addf %s, %x : f32
    affine.yield %next : f32
  }
  return %sum : f32
}
// SAYS: could not exercise 0
