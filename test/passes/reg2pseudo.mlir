// RUN: terrace-opt %s --reg2pseudo --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --canonicalize --reg2pseudo -o %t.low.mlir
// RUN: terrace run --interpret %t.low.mlir | FileCheck %s --check-prefix=OUT --match-full-lines

// RUN: terrace-opt %t.mlir --mem2reg -o %t.back.mlir
// RUN: not grep quad %t.back.mlir
// RUN: terrace run --interpret %t.back.mlir | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @swap
// CHECK: scf.for %{{[a-z0-9]+}} = %c0 to %arg0 step %c1 {
// CHECK-COUNT-2: quad.get
// CHECK: quad.set
// REMARK: remark: replaced 4 values by pseudo-registers
func.func @swap(%n: index) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %r:2 = scf.for %i = %c0 to %n step %c1 iter_args(%a = %c0, %b = %c1) -> (index, index) {
    scf.yield %b, %a : index, index
  }
  return %r#0 : index
}

// The old counter is read after the branch has set the new one, and both ways lead to one block.
// CHECK-LABEL: func @branches
// CHECK-NOT: ^bb{{[0-9]+}}(
// CHECK: return
func.func @branches(%n: index, %side: i1) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  cf.br ^loop(%c0 : index)
^loop(%i: index):
  %next = arith.addi %i, %c1 : index
  %more = arith.cmpi slt, %next, %n : index
  cf.cond_br %more, ^loop(%next : index), ^choose
^choose:
  cf.cond_br %side, ^done(%i : index), ^done(%c0 : index)
^done(%result: index):
  return %result : index
}

// CHECK-LABEL: func @array
// CHECK: ^bb1(%{{.*}}: memref<i32>):
// REMARK: remark: left a value of type 'memref<i32>' as it is
func.func @array(%m: memref<i32>) -> memref<i32> {
  cf.br ^next(%m : memref<i32>)
^next(%same: memref<i32>):
  return %same : memref<i32>
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c5 = arith.constant 5 : index
  %true = arith.constant true
  %0 = call @swap(%c5) : (index) -> index
  // OUT: 1
  vector.print %0 : index
  %1 = call @swap(%c0) : (index) -> index
  // OUT-NEXT: 0
  vector.print %1 : index
  %2 = call @branches(%c5, %true) : (index, i1) -> index
  // OUT-NEXT: 4
  vector.print %2 : index
  return
}
