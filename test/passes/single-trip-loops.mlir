// A loop that never goes round still has an initial value and an argument for each result.
// RUN: terrace-opt %s --dce | terrace run --interpret - | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --mem2reg | terrace run --interpret - | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --gvn | terrace run --interpret - | FileCheck %s --match-full-lines

func.func @main() {
  %three = arith.constant 3 : i32
  %cell = memref.alloca() : memref<i32>
  %once = affine.for %i = 0 to 1 iter_args(%unused = %three) -> i32 {
    %six = arith.addi %three, %three : i32
    memref.store %six, %cell[] : memref<i32>
    affine.yield %six : i32
  }
  %never = affine.for %i = 0 to 0 iter_args(%unused = %three) -> i32 {
    memref.store %three, %cell[] : memref<i32>
    affine.yield %once : i32
  }
  %stored = memref.load %cell[] : memref<i32>
  // CHECK: 6
  vector.print %once : i32
  // CHECK-NEXT: 3
  vector.print %never : i32
  // CHECK-NEXT: 6
  vector.print %stored : i32
  return
}
