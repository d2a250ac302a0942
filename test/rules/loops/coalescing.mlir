// RUN: terrace-opt %s --affine-loop-coalescing --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t

// CHECK-LABEL: @three
// CHECK-NEXT: affine.for %{{.*}} = 0 to 24 {
// CHECK-NOT: affine.for
func.func @three() {
  affine.for %i = 1 to 3 {
    affine.for %j = 0 to 8 step 3 {
      affine.for %k = -2 to 2 {
        vector.print %i : index
        vector.print %j : index
        vector.print %k : index
      }
    }
  }
  return
}

// Two negative counts must not make a positive one.
// CHECK-LABEL: @symbolic
// CHECK: affine.for %{{.*}} = 0 to affine_map<()[s0, s1] -> (s0 * s1)>
// CHECK-NOT: affine.for
func.func @symbolic(%m: index, %n: index) -> index {
  %end = affine.for %i = 4 to %m iter_args(%x = %m) -> index {
    %row = affine.for %j = 0 to %n iter_args(%y = %x) -> index {
      %product = arith.muli %y, %i : index
      %next = arith.addi %product, %j : index
      affine.yield %next : index
    }
    affine.yield %row : index
  }
  return %end : index
}

// CHECK-LABEL: @triangle
// CHECK-COUNT-2: affine.for
func.func @triangle() {
  // SAYS: [[#@LINE+1]]:3: remark: not applied: the bounds of an inner loop change
  affine.for %i = 0 to 3 {
    affine.for %j = 0 to affine_map<(i) -> (i)>(%i) {
      vector.print %j : index
    }
  }
  return
}
// SAYS: could not exercise 0
