// RUN: terrace-opt %s --canonicalize | terrace-opt --mlir-print-local-scope | FileCheck %s

// CHECK-LABEL: @constants
// CHECK-DAG: %[[APPLY:.*]] = arith.constant -2 :
// CHECK-DAG: %[[MIN:.*]] = arith.constant 3 :
// CHECK-DAG: %[[MAX:.*]] = arith.constant 7 :
// CHECK: return %[[APPLY]], %[[MIN]], %[[MAX]], %arg0
func.func @constants(%x: index) -> (index, index, index, index) {
  %seven = arith.constant 7 : index
  %a = affine.apply affine_map<(d0) -> (-d0 floordiv 4)>(%seven)
  %b = affine.min affine_map<(d0) -> (d0, 3)>(%seven)
  %c = affine.max affine_map<(d0) -> (d0, 3)>(%seven)
  %d = affine.apply affine_map<(d0)[s0] -> (s0)>(%seven)[%x]
  return %a, %b, %c, %d : index, index, index, index
}

// CHECK-LABEL: @absorbed
// CHECK-NEXT: affine.for %[[I:.*]] = 2 to min affine_map<()[s0] -> (s0, 4)>()[%arg1] {
// CHECK-NEXT: affine.if affine_set<(d0) : (d0 - 2 >= 0)>(%[[I]]) {
// CHECK-NEXT: affine.parallel (%[[J:.*]]) = (%[[I]]) to (%[[I]] + 2) {
// CHECK-NEXT: affine.store %arg2, %arg0[2, %[[J]] floordiv 2]
func.func @absorbed(%m: memref<8x8xf32>, %n: index, %x: f32) {
  %two = arith.constant 2 : index
  affine.for %i = %two to min affine_map<()[s0, s1] -> (s1, s0 * 2)>()[%two, %n] {
    affine.if affine_set<(d0)[s0] : (d0 >= s0)>(%i)[%two] {
      affine.parallel (%j) = (%i) to (%i + %two) {
        affine.store %x, %m[symbol(%two), %j floordiv symbol(%two)] : memref<8x8xf32>
      }
    }
  }
  return
}

// CHECK-LABEL: @never_run
// CHECK-NEXT: return %arg0
func.func @never_run(%x: f32, %m: memref<f32>) -> f32 {
  %r = affine.for %i = 4 to 4 iter_args(%a = %x) -> f32 {
    %next = arith.addf %a, %a : f32
    affine.store %next, %m[] : memref<f32>
    affine.yield %next : f32
  }
  affine.if affine_set<() : (1 == 0)>() {
    affine.store %x, %m[] : memref<f32>
  }
  return %r : f32
}

// The first would change if the product wraps, and the others have no value to fold to.
// CHECK-LABEL: @left_alone
// CHECK: affine.apply affine_map<(d0)[s0] -> ((d0 * s0) floordiv 2)>
// CHECK: affine.apply affine_map<() -> (4 floordiv 0)>
// CHECK: affine.delinearize_index
func.func @left_alone(%x: index) -> (index, index, index) {
  %zero = arith.constant 0 : index
  %four = arith.constant 4 : index
  %a = affine.apply affine_map<(d0)[s0] -> ((d0 * s0) floordiv 2)>(%x)[%four]
  %b = affine.apply affine_map<(d0)[s0] -> (d0 floordiv s0)>(%four)[%zero]
  %c:2 = affine.delinearize_index %four into (%zero) : index, index
  return %a, %b, %c#1 : index, index, index
}

// Folding the sum must not leave an induction variable as the symbol of an apply.
// CHECK-LABEL: @symbol_becomes_variable
// CHECK-NEXT: affine.for %[[I:.*]] = 0 to 4
// CHECK-NEXT: affine.min affine_map<()[s0] -> (s0 * 2)>()[%[[I]]]
func.func @symbol_becomes_variable(%m: memref<index>) {
  %zero = arith.constant 0 : index
  affine.for %i = 0 to 4 {
    %same = arith.addi %i, %zero : index
    %twice = affine.apply affine_map<()[s0] -> (s0 * 2)>()[%same]
    affine.store %twice, %m[] : memref<index>
  }
  return
}
