// Smith and Waterman's table, and its best score.
// sizes: m = 2003, n = 2501, rounds = 12
// data: a[m] in 0..3, b[n] in 0..3, h[2004][2502] in 0..0, result[1]
func.func @kernel(%m: index, %n: index, %a: memref<?xi8>, %b: memref<?xi8>, %h: memref<?x?xi32>,
    %result: memref<?xi32>) {
  %c0_i32 = arith.constant 0 : i32
  %c2_i32 = arith.constant 2 : i32
  %cm1_i32 = arith.constant -1 : i32
  %best = affine.for %i = 1 to affine_map<()[m] -> (m + 1)>()[%m] iter_args(%best_so_far = %c0_i32) -> i32 {
    %best_1 = affine.for %j = 1 to affine_map<()[n] -> (n + 1)>()[%n] iter_args(%best_so_far_1 = %best_so_far) -> i32 {
      %0 = affine.load %h[%i - 1, %j - 1] : memref<?x?xi32>
      %1 = affine.load %a[%i - 1] : memref<?xi8>
      %2 = affine.load %b[%j - 1] : memref<?xi8>
      %3 = arith.cmpi eq, %1, %2 : i8
      %4 = arith.select %3, %c2_i32, %cm1_i32 : i32
      %diagonal = arith.addi %0, %4 : i32
      %5 = affine.load %h[%i - 1, %j] : memref<?x?xi32>
      %up = arith.subi %5, %c2_i32 : i32
      %6 = affine.load %h[%i, %j - 1] : memref<?x?xi32>
      %left = arith.subi %6, %c2_i32 : i32
      %7 = arith.maxsi %diagonal, %up : i32
      %8 = arith.maxsi %7, %left : i32
      %score = arith.maxsi %8, %c0_i32 : i32
      affine.store %score, %h[%i, %j] : memref<?x?xi32>
      %next_best = arith.maxsi %best_so_far_1, %score : i32
      affine.yield %next_best : i32
    }
    affine.yield %best_1 : i32
  }
  affine.store %best, %result[0] : memref<?xi32>
  return
}
