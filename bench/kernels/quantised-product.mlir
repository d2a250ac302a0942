// A dense layer on bytes: sums in 32 bits, then a shift and saturation.
// sizes: m = 509, n = 761, p = 1001, zero = 128, rounds = 3
// data: x[m][p] in 0..255, w[n][p] in -127..127, bias[n] in -999..999, y[m][n]
func.func @kernel(%m: index, %n: index, %p: index, %zero: i32, %x: memref<?x?xi8>, %w: memref<?x?xi8>,
    %bias: memref<?xi32>, %y: memref<?x?xi8>) {
  %c12_i32 = arith.constant 12 : i32
  %cm128_i32 = arith.constant -128 : i32
  %c127_i32 = arith.constant 127 : i32
  affine.for %i = 0 to %m {
    affine.for %j = 0 to %n {
      %sum = affine.load %bias[%j] : memref<?xi32>
      %sum_1 = affine.for %k = 0 to %p iter_args(%sum_so_far = %sum) -> i32 {
        %0 = affine.load %x[%i, %k] : memref<?x?xi8>
        %1 = arith.extui %0 : i8 to i32
        %2 = arith.subi %1, %zero : i32
        %3 = affine.load %w[%j, %k] : memref<?x?xi8>
        %4 = arith.extsi %3 : i8 to i32
        %5 = arith.muli %2, %4 : i32
        %next_sum = arith.addi %sum_so_far, %5 : i32
        affine.yield %next_sum : i32
      }
      %6 = arith.shrsi %sum_1, %c12_i32 : i32
      %7 = arith.maxsi %6, %cm128_i32 : i32
      %8 = arith.minsi %7, %c127_i32 : i32
      %9 = arith.trunci %8 : i32 to i8
      affine.store %9, %y[%i, %j] : memref<?x?xi8>
    }
  }
  return
}
