// DEFINE: %{opt} = terrace-opt --load-dialect-plugin %plugin --load-pass-plugin=%plugin
// RUN: %{opt} %s --verify-roundtrip --canonicalize --cse | FileCheck %s
// RUN: %{opt} %s --weigh --remarks 2>&1 | FileCheck %s --check-prefix=COST
// RUN: %{opt} --list-passes | grep 'removes: t.triple'

// Generic passes know the operations by their meaning, effects and control flow.
// CHECK-LABEL: @generic
// CHECK-NEXT: %[[SUM:.*]] = arith.constant 42 : i128
// CHECK-NEXT: %[[READ:.*]] = t.peek
// CHECK-NEXT: memref.store
// CHECK-NEXT: %[[AGAIN:.*]] = t.peek
// CHECK-NEXT: return %[[READ]], %[[READ]], %[[AGAIN]]
func.func @generic(%cell: memref<i128>) -> (i128, i128, i128) {
  %half = arith.constant 21 : i128
  t.jump ^next(%half : i128)
^next(%x: i128):
  // COST: dialect.mlir:[[@LINE+1]]:10: remark: takes 2 cycles
  %sum = t.add %x, %x : i128
  %first = t.peek %cell : memref<i128>
  %second = t.peek %cell : memref<i128>
  %unused = t.peek %cell : memref<i128>
  memref.store %sum, %cell[] : memref<i128>
  %third = t.peek %cell : memref<i128>
  return %first, %second, %third : i128, i128, i128
}

// CHECK: t.pack %arg0, %arg0 {tag = #t.tag<"grid" : 4x?xf32>} : !t.pair<i8>
func.func @parameters(%x: i8) -> !t.pair<i8> {
  %pair = t.pack %x, %x {tag = #t.tag<"grid":4x?xf32>} : !t.pair<i8>
  return %pair : !t.pair<i8>
}
