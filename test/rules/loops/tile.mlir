// RUN: terrace-opt %s --affine-loop-tile=tile-sizes=4,3 --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --affine-loop-tile='tile-size=3 separate' --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=APART
// RUN: terrace-opt %s --affine-loop-tile --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=DEFAULT

!grid = memref<8x8xi32>

// CHECK-LABEL: @square
// CHECK-NEXT: affine.for %[[R:.*]] = 0 to 8 step 4
// CHECK-NEXT: affine.for %[[C:.*]] = 1 to 8 step 3
// CHECK-NEXT: to affine_map<(d0) -> (d0 + 4)>(%[[R]])
// CHECK-NEXT: to min affine_map<(d0) -> (d0 + 3, 8)>(%[[C]])
// APART-LABEL: @square
// APART: affine.if
// APART-COUNT-2: to affine_map<(d0) -> (d0 + 3)>
// APART: } else {
// APART-COUNT-2: to min
// DEFAULT-LABEL: @square
// DEFAULT-NEXT: = 0 to 8 step 4
func.func @square(%a: !grid) {
  affine.for %r = 0 to 8 {
    affine.for %c = 1 to 8 {
      %x = affine.load %a[%r, %c - 1] : !grid
      %y = arith.addi %x, %x : i32
      affine.store %y, %a[%r, %c] : !grid
    }
  }
  return
}

// CHECK-LABEL: @triangle
// CHECK-NEXT: affine.for %[[R:.*]] = 0 to %arg1 step 4
// CHECK-NEXT: affine.for %{{.*}} = affine_map<(d0) -> (d0)>(%[[R]]) to %arg1 step 3
// CHECK: = max
func.func @triangle(%a: !grid, %n: index) {
  affine.for %r = 0 to %n {
    affine.for %c = affine_map<(r) -> (r)>(%r) to %n {
      %x = affine.load %a[%r, %c] : !grid
      %y = arith.addi %x, %x : i32
      affine.store %y, %a[%r, %c] : !grid
    }
  }
  return
}

// Only the sweeps over time stay as they are.
// CHECK-LABEL: @inner_band
// CHECK-NEXT: affine.for %{{.*}} = 0 to 2 {
// CHECK-NEXT: step 4
// CHECK-NEXT: step 3
func.func @inner_band(%a: !grid) {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}>
  affine.for %t = 0 to 2 {
    affine.for %r = 0 to 7 {
      affine.for %c = 0 to 7 {
        %x = affine.load %a[%r + 1, %c + 1] : !grid
        affine.store %x, %a[%r, %c] : !grid
      }
    }
  }
  return
}
// SAYS: could not exercise 0
