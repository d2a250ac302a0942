// RUN: terrace-opt %s --loop-narrow-bounds --loop-remove-pinned --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

!grid = memref<?x?xi32>

// CHECK-LABEL: @upper_triangle
// CHECK-NEXT: affine.for %[[I:.*]] = 0 to %arg1
// CHECK-NEXT: affine.for %{{.*}} = affine_map<(d0) -> (d0)>(%[[I]]) to %arg1
// CHECK-NEXT: affine.store
func.func @upper_triangle(%a: !grid, %n: index, %x: i32) {
  affine.for %i = 0 to %n {
    affine.for %k = 0 to %n {
      affine.if affine_set<(i, k) : (k - i >= 0)>(%i, %k) {
        affine.store %x, %a[%i, %k] : !grid
      }
    }
  }
  return
}

// CHECK-LABEL: @stepped
// CHECK: scf.for %{{.*}} = %c7_i32 to %c15_i32 step %c3_i32
// CHECK-NEXT: scf.if %arg0
func.func @stepped(%also: i1) {
  %c1 = arith.constant 1 : i32
  %c3 = arith.constant 3 : i32
  %c5 = arith.constant 5 : i32
  %c14 = arith.constant 14 : i32
  %c30 = arith.constant 30 : i32
  scf.for %i = %c1 to %c30 step %c3 : i32 {
    %late = arith.cmpi sge, %i, %c5 : i32
    %early = arith.cmpi sle, %i, %c14 : i32
    %inside = arith.andi %late, %early : i1
    %both = arith.andi %inside, %also : i1
    scf.if %both {
      vector.print %i : i32
    }
  }
  return
}

// The outer loop shows that the trip is made.
// CHECK-LABEL: @diagonal
// CHECK-NEXT: affine.for %[[I:.*]] = 0 to %arg1
// CHECK-NEXT: affine.load %arg0[%[[I]], %[[I]]]
// CHECK-NOT: affine.if
func.func @diagonal(%a: !grid, %n: index, %zero: i32) {
  affine.for %i = 0 to %n {
    %sum = affine.for %k = 0 to %n iter_args(%s = %zero) -> i32 {
      %next = affine.if affine_set<(i, k) : (i - k == 0)>(%i, %k) -> i32 {
        %x = affine.load %a[%i, %k] : !grid
        %more = arith.addi %s, %x : i32
        affine.yield %more : i32
      } else {
        affine.yield %s : i32
      }
      affine.yield %next : i32
    }
    vector.print %sum : i32
  }
  return
}

// CHECK-LABEL: @may_miss
// CHECK-NOT: scf.for
// CHECK: scf.if
// CHECK-NEXT: vector.print %arg1
func.func @may_miss(%n: index, %wanted: index) {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  scf.for %i = %c0 to %n step %c2 {
    %other = arith.cmpi ne, %i, %wanted : index
    scf.if %other {
    } else {
      vector.print %i : index
    }
  }
  return
}

// CHECK-LABEL: @not_linear
// CHECK-NEXT: affine.for %{{.*}} = 0 to 8
func.func @not_linear() {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: its guard has no equality
  affine.for %i = 0 to 8 {
    affine.if affine_set<(i) : (i mod 3 == 0)>(%i) {
      vector.print %i : index
    }
  }
  return
}
// SAYS: could not exercise 0
