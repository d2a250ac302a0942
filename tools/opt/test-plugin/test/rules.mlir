// Rules can name a plugin's operations and their operands, and know their effects.

// RUN: split-file %s %t
// RUN: terrace-opt --rules=%t/triple.rules --load-dialect-plugin=%plugin %t/input.mlir --spell-triple \
// RUN:   --share-subexpressions | FileCheck %s
// CHECK: %[[READ:.*]] = t.peek
// CHECK-NEXT: %[[TWICE:.*]] = t.add %[[READ]], %[[READ]]
// CHECK-NEXT: %[[THRICE:.*]] = t.add %[[TWICE]], %[[READ]]
// CHECK-NEXT: return %[[THRICE]], %[[READ]]

//--- triple.rules
rule spell-triple {
  match any s: t.triple
        let x = s.operand("input").value
  act   let twice = add t.add(x, x) before s
        let thrice = add t.add(twice.result, x) before s
        modify s.result to thrice.result
        delete s
}

//--- input.mlir
func.func @f(%cell: memref<i32>) -> (i32, i32) {
  %read = t.peek %cell : memref<i32>
  %triple = t.triple %read : i32
  %again = t.peek %cell : memref<i32>
  return %triple, %again : i32, i32
}
