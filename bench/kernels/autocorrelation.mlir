// A signal's correlation with itself, at each lag.
// sizes: n = 200003, lags = 901, rounds = 1
// data: x[n] in -1..1, r[lags]
func.func @kernel(%n: index, %lags: index, %x: memref<?xf64>, %r: memref<?xf64>) {
  %c0_f64 = arith.constant 0.0 : f64
  affine.for %lag = 0 to %lags {
    affine.store %c0_f64, %r[%lag] : memref<?xf64>
    affine.for %i = affine_map<(lag) -> (lag)>(%lag) to %n {
      %0 = affine.load %r[%lag] : memref<?xf64>
      %1 = affine.load %x[%i] : memref<?xf64>
      %2 = affine.load %x[%i - %lag] : memref<?xf64>
      %3 = arith.mulf %1, %2 : f64
      %4 = arith.addf %0, %3 : f64
      affine.store %4, %r[%lag] : memref<?xf64>
    }
  }
  return
}
