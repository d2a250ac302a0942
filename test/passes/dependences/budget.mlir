// What cannot be decided within the budget is a dependence.
// RUN: terrace-opt %s --print-dependences=brief -o /dev/null 2>&1 | FileCheck %s --check-prefix=EXACT
// RUN: terrace-opt %s --print-dependences='brief budget=5' -o /dev/null 2>&1 | FileCheck %s
// RUN: terrace-opt %s --print-dependences='brief budget=0' -o /dev/null 2>&1 | FileCheck %s

// The guard holds for some real numbers, but for no integers.
// EXACT: dependences of @f:
// EXACT-NOT: output
// CHECK: output affine.store
#sliver = affine_set<(i, j) : (11 * i + 13 * j - 27 >= 0, 45 - 11 * i - 13 * j >= 0,
                               7 * i - 9 * j + 10 >= 0, 4 - 7 * i + 9 * j >= 0)>
func.func @f(%a: memref<i32>, %x: i32) {
  affine.for %t = 0 to 2 {
    affine.for %i = -50 to 50 {
      affine.for %j = -50 to 50 {
        affine.if #sliver(%i, %j) {
          affine.store %x, %a[] : memref<i32>
        }
      }
    }
  }
  return
}
