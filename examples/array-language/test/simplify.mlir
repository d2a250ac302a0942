// RUN: terrace-opt --load-dialect-plugin=%plugin --canonicalize --cse %s | FileCheck %s
// RUN: terrace-opt --load-dialect-plugin=%plugin --lower-to=quad %s | not grep -E 'array|memref|scf'

// CHECK-LABEL: @generic_passes
// CHECK-NEXT: %[[SUM:.*]] = array.add %arg0, %arg0
// CHECK-NEXT: array.print %[[SUM]]
// CHECK-NEXT: array.print %[[SUM]]
// CHECK-NEXT: return
func.func @generic_passes(%m: !array.matrix<2, 3>) {
  %once = array.transpose %m : !array.matrix<2, 3>
  %twice = array.transpose %once : !array.matrix<3, 2>
  %first = array.add %twice, %m : !array.matrix<2, 3>
  %second = array.add %m, %m : !array.matrix<2, 3>
  array.print %first : !array.matrix<2, 3>
  array.print %second : !array.matrix<2, 3>
  return
}
