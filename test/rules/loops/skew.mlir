// RUN: terrace-opt %s --loop-skew --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --loop-skew --affine-loop-tile=tile-size=2 --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=TILED
// RUN: terrace-opt %s --loop-skew=factor=-1 --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=FORCED

!grid = memref<6x8xi32>

// CHECK-LABEL: @two_ahead
// CHECK: affine.for %[[R:.*]] = 1 to 6
// CHECK-NEXT: affine.for %[[C:.*]] = affine_map<(d0) -> (d0 * 2)>(%[[R]]) to affine_map<(d0) -> (d0 * 2 + 6)>(%[[R]])
// TILED-LABEL: @two_ahead
// TILED-COUNT-2: step 2
func.func @two_ahead(%a: !grid) {
  affine.for %r = 1 to 6 {
    affine.for %c = 0 to 6 {
      %x = affine.load %a[%r - 1, %c + 2] : !grid
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// The end plus the row could wrap.
// CHECK-LABEL: @symbolic
// CHECK: arith.cmpi sle, %arg1
// CHECK: scf.if
// CHECK: to affine_map<(d0)[s0] -> (d0 + s0)>
func.func @symbolic(%a: !grid, %n: index) {
  affine.for %r = 1 to 6 {
    affine.for %c = 0 to %n {
      %x = affine.load %a[%r - 1, %c + 1] : !grid
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @independent
// CHECK-COUNT-2: = 0 to 6 {
// FORCED-LABEL: @independent
// FORCED: affine_map<(d0) -> (-d0)>
func.func @independent(%a: !grid, %x: i32) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: the outer loop carries no dependence
  affine.for %r = 0 to 6 {
    affine.for %c = 0 to 6 {
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  return
}
// SAYS: could not exercise 0
