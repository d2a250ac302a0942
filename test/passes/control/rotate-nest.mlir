// RUN: terrace-opt %s --lower-to=quad --canonicalize --simplify-cfg --loop-invariant-code-motion | FileCheck %s

// Each loop of the nest keeps one entry, so what is invariant in it can leave it.
// CHECK: arith.muli
// CHECK: arith.subi
// CHECK: ^[[INNER:bb[0-9]+]]({{.*}}):  // 2 preds: ^bb{{[0-9]+}}, ^[[INNER]]
// CHECK-NEXT: vector.print
func.func @nest() {
  affine.for %i = 0 to 5 {
    affine.for %j = 0 to 5 {
      affine.for %k = 0 to 5 {
        %square = arith.muli %i, %i : index
        %difference = arith.subi %square, %j : index
        vector.print %difference : index
      }
    }
  }
  return
}
