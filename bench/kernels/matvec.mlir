// A matrix times a vector.
// sizes: m = 1103, n = 1301, rounds = 120
// data: a[m][n] in -1..1, x[n] in -1..1, y[m]
func.func @kernel(%m: index, %n: index, %a: memref<?x?xf64>, %x: memref<?xf64>, %y: memref<?xf64>) {
  %c0_f64 = arith.constant 0.0 : f64
  affine.for %i = 0 to %m {
    %sum = affine.for %j = 0 to %n iter_args(%sum_so_far = %c0_f64) -> f64 {
      %0 = affine.load %a[%i, %j] : memref<?x?xf64>
      %1 = affine.load %x[%j] : memref<?xf64>
      %2 = arith.mulf %0, %1 : f64
      %next_sum = arith.addf %sum_so_far, %2 : f64
      affine.yield %next_sum : f64
    }
    affine.store %sum, %y[%i] : memref<?xf64>
  }
  return
}
