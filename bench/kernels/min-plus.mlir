// The product of two matrices with minimum for sum and sum for product.
// sizes: n = 523, rounds = 1
// data: a[n][n] in 1..9999, b[n][n] in 1..9999, c[n][n]
func.func @kernel(%n: index, %a: memref<?x?xi32>, %b: memref<?x?xi32>, %c: memref<?x?xi32>) {
  %c1073741824_i32 = arith.constant 1073741824 : i32
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %best = affine.for %k = 0 to %n iter_args(%best_so_far = %c1073741824_i32) -> i32 {
        %0 = affine.load %a[%i, %k] : memref<?x?xi32>
        %1 = affine.load %b[%k, %j] : memref<?x?xi32>
        %2 = arith.addi %0, %1 : i32
        %next_best = arith.minsi %2, %best_so_far : i32
        affine.yield %next_best : i32
      }
      affine.store %best, %c[%i, %j] : memref<?x?xi32>
    }
  }
  return
}
