// C = alpha A B + beta C in single precision, a dot product at a time.
// sizes: m = 611, n = 587, p = 653, alpha = 1.5, beta = 0.5, rounds = 1
// data: a[m][p] in -1..1, b[p][n] in -1..1, c[m][n] in -1..1
func.func @kernel(%m: index, %n: index, %p: index, %alpha: f32, %beta: f32, %a: memref<?x?xf32>,
    %b: memref<?x?xf32>, %c: memref<?x?xf32>) {
  %c0_f32 = arith.constant 0.0 : f32
  affine.for %i = 0 to %m {
    affine.for %j = 0 to %n {
      %sum = affine.for %k = 0 to %p iter_args(%sum_so_far = %c0_f32) -> f32 {
        %0 = affine.load %a[%i, %k] : memref<?x?xf32>
        %1 = affine.load %b[%k, %j] : memref<?x?xf32>
        %2 = arith.mulf %0, %1 : f32
        %next_sum = arith.addf %sum_so_far, %2 : f32
        affine.yield %next_sum : f32
      }
      %3 = arith.mulf %alpha, %sum : f32
      %4 = affine.load %c[%i, %j] : memref<?x?xf32>
      %5 = arith.mulf %beta, %4 : f32
      %6 = arith.addf %3, %5 : f32
      affine.store %6, %c[%i, %j] : memref<?x?xf32>
    }
  }
  return
}
