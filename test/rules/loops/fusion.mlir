// RUN: terrace-opt %s --affine-loop-fusion --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --affine-loop-fusion=maximal --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=MAXIMAL
// RUN: terrace-opt %s --affine-loop-fusion=mode=sibling --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=SIBLING

!row = memref<8xi32>
!any = memref<?x?xi32>

// CHECK-LABEL: @chain
// CHECK-NOT: memref.alloc(
// CHECK: fact.disjoint
// CHECK-COUNT-2: affine.for
// CHECK-COUNT-2: memref.alloca() : memref<i32>
// CHECK-NOT: affine.for
// CHECK: } else {
func.func @chain(%a: !any, %b: !any, %m: index, %n: index) {
  %t = memref.alloc(%m, %n) : !any
  affine.for %i = 0 to %m {
    affine.for %j = 0 to %n {
      %x = affine.load %a[%i, %j] : !any
      affine.store %x, %t[%i, %j] : !any
    }
  }
  %u = memref.alloc(%m, %n) : !any
  affine.for %i = 0 to %m {
    affine.for %j = 0 to %n {
      %x = affine.load %t[%i, %j] : !any
      %y = arith.muli %x, %x : i32
      affine.store %y, %u[%i, %j] : !any
    }
  }
  memref.dealloc %t : !any
  affine.for %i = 0 to %m {
    affine.for %j = 0 to %n {
      %x = affine.load %u[%i, %j] : !any
      affine.store %x, %b[%i, %j] : !any
    }
  }
  memref.dealloc %u : !any
  return
}

// CHECK-LABEL: @wider_producer
// CHECK-NEXT: affine.for %{{.*}} = 0 to 2
// CHECK: affine.for %{{.*}} = 2 to 6
// CHECK-NEXT: affine.store
// CHECK-NEXT: affine.load
// CHECK: affine.for %{{.*}} = 6 to 8
// SIBLING-LABEL: @wider_producer
// SIBLING-NEXT: affine.for %{{.*}} = 0 to 8
func.func @wider_producer(%a: !row, %x: i32) {
  affine.for %i = 0 to 8 {
    affine.store %x, %a[%i] : !row
  }
  affine.for %i = 2 to 6 {
    %y = affine.load %a[%i - 1] : !row
    vector.print %y : i32
  }
  return
}

// CHECK-LABEL: @two_results
// CHECK-NEXT: affine.for {{.*}} -> (i32, i32)
// SIBLING-LABEL: @two_results
// SIBLING-NEXT: affine.for {{.*}} -> (i32, i32)
func.func @two_results(%a: !row, %start: i32) -> (i32, i32) {
  %sum = affine.for %i = 0 to 7 iter_args(%s = %start) -> i32 {
    %x = affine.load %a[%i] : !row
    %next = arith.addi %s, %x : i32
    affine.yield %next : i32
  }
  vector.print %sum : i32
  %rest = affine.for %i = 1 to 8 iter_args(%s = %start) -> i32 {
    %x = affine.load %a[%i] : !row
    %next = arith.subi %x, %s : i32
    affine.yield %next : i32
  }
  return %sum, %rest : i32, i32
}

// CHECK-LABEL: @reads_ahead
// CHECK-COUNT-2: = 0 to 6
// MAXIMAL-LABEL: @reads_ahead
// MAXIMAL: affine.for %[[I:.*]] = 2 to 6
// MAXIMAL-NEXT: affine.store %arg1, %arg0[%[[I]]]
// MAXIMAL-NEXT: affine.load %arg0[%[[I]]]
func.func @reads_ahead(%a: !row, %x: i32) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}(>)
  affine.for %i = 0 to 6 {
    affine.store %x, %a[%i] : !row
  }
  affine.for %i = 0 to 6 {
    %y = affine.load %a[%i + 2] : !row
    vector.print %y : i32
  }
  return
}

// CHECK-LABEL: @held_apart
// CHECK-COUNT-2: affine.for
func.func @held_apart(%a: !row, %x: i32, %y: i32) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied
  affine.for %i = 0 to 8 {
    affine.store %x, %a[%i] : !row
  }
  affine.store %y, %a[3] : !row
  affine.for %i = 0 to 8 {
    %z = affine.load %a[%i] : !row
    vector.print %z : i32
  }
  return
}
// SAYS: could not exercise 0
