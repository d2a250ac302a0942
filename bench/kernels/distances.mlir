// The Euclidean distance between each pair of points from two sets.
// sizes: m = 1501, n = 1703, d = 100, rounds = 1
// data: a[m][d], b[n][d], out[m][n]
func.func @kernel(%m: index, %n: index, %d: index, %a: memref<?x?xf64>, %b: memref<?x?xf64>,
    %out: memref<?x?xf64>) {
  %c0_f64 = arith.constant 0.0 : f64
  affine.for %i = 0 to %m {
    affine.for %j = 0 to %n {
      %sum = affine.for %k = 0 to %d iter_args(%sum_so_far = %c0_f64) -> f64 {
        %0 = affine.load %a[%i, %k] : memref<?x?xf64>
        %1 = affine.load %b[%j, %k] : memref<?x?xf64>
        %gap = arith.subf %0, %1 : f64
        %2 = arith.mulf %gap, %gap : f64
        %next_sum = arith.addf %sum_so_far, %2 : f64
        affine.yield %next_sum : f64
      }
      %3 = math.sqrt %sum : f64
      affine.store %3, %out[%i, %j] : memref<?x?xf64>
    }
  }
  return
}
