// Solves L X = B for many right-hand sides.
// sizes: n = 811, m = 523, rounds = 1
// data: l[n][n] in -1..1 dominant, b[n][m] in -1..1, x[n][m]
func.func @kernel(%n: index, %m: index, %l: memref<?x?xf64>, %b: memref<?x?xf64>, %x: memref<?x?xf64>) {
  affine.for %j = 0 to %m {
    affine.for %i = 0 to %n {
      %rest = affine.load %b[%i, %j] : memref<?x?xf64>
      %rest_1 = affine.for %k = 0 to affine_map<(i) -> (i)>(%i) iter_args(%rest_so_far = %rest) -> f64 {
        %0 = affine.load %l[%i, %k] : memref<?x?xf64>
        %1 = affine.load %x[%k, %j] : memref<?x?xf64>
        %2 = arith.mulf %0, %1 : f64
        %next_rest = arith.subf %rest_so_far, %2 : f64
        affine.yield %next_rest : f64
      }
      %3 = affine.load %l[%i, %i] : memref<?x?xf64>
      %4 = arith.divf %rest_1, %3 : f64
      affine.store %4, %x[%i, %j] : memref<?x?xf64>
    }
  }
  return
}
