// RUN: terrace-opt %s --affine-loop-unroll-jam=unroll-jam-factor=2 --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

!grid = memref<8x8xi32>

// CHECK-LABEL: @row_sums
// CHECK: affine.for %[[R:.*]] = 0 to affine_map<()[s0] -> ((s0 floordiv 2) * 2)>()[%arg1] step 2
// CHECK-COUNT-2: affine.load
// CHECK-NEXT: affine.for {{.*}} -> (i32, i32)
// CHECK: affine.store %{{.*}}#0, %arg0[%[[R]], 0]
// CHECK: affine.store %{{.*}}#1, %arg0[%[[R]] + 1, 0]
func.func @row_sums(%a: !grid, %n: index, %start: i32) -> i32 {
  %hash = affine.for %r = 0 to %n iter_args(%h = %start) -> i32 {
    %first = affine.load %a[%r, 0] : !grid
    %sum = affine.for %c = 1 to 8 iter_args(%s = %first) -> i32 {
      %x = affine.load %a[%r, %c] : !grid
      %next = arith.addi %s, %x : i32
      affine.yield %next : i32
    }
    affine.store %sum, %a[%r, 0] : !grid
    %next = arith.subi %sum, %h : i32
    affine.yield %next : i32
  }
  return %hash : i32
}

// The dependence that goes back is between trips that are never jammed.
// CHECK-LABEL: @far_apart
// CHECK-NEXT: affine.for %{{.*}} = 2 to 8 step 2
func.func @far_apart(%a: !grid) {
  affine.for %r = 2 to 8 {
    affine.for %c = 0 to 7 {
      %x = affine.load %a[%r - 2, %c + 1] : !grid
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @close
// CHECK-NOT: step
func.func @close(%a: !grid) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}(<, >)
  affine.for %r = 2 to 8 {
    affine.for %c = 0 to 7 {
      %x = affine.load %a[%r - 1, %c + 1] : !grid
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

func.func @shared_cell(%a: !grid, %start: i32) {
  %cell = memref.alloca() : memref<i32>
  // SAYS: [[#@LINE+1]]:3: remark: not applied
  affine.for %r = 0 to 8 {
    %first = affine.load %a[%r, 0] : !grid
    affine.store %first, %cell[] : memref<i32>
    affine.for %c = 0 to 8 {
      %x = affine.load %cell[] : memref<i32>
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}
// SAYS: could not exercise 0
