// Gaussian elimination in place, without pivoting.
// sizes: n = 951, rounds = 1
// data: a[n][n] in -1..1 dominant
func.func @kernel(%n: index, %a: memref<?x?xf64>) {
  affine.for %k = 0 to %n {
    affine.for %i = affine_map<(k) -> (k + 1)>(%k) to %n {
      %0 = affine.load %a[%i, %k] : memref<?x?xf64>
      %1 = affine.load %a[%k, %k] : memref<?x?xf64>
      %2 = arith.divf %0, %1 : f64
      affine.store %2, %a[%i, %k] : memref<?x?xf64>
      affine.for %j = affine_map<(k) -> (k + 1)>(%k) to %n {
        %3 = affine.load %a[%i, %j] : memref<?x?xf64>
        %4 = affine.load %a[%i, %k] : memref<?x?xf64>
        %5 = affine.load %a[%k, %j] : memref<?x?xf64>
        %6 = arith.mulf %4, %5 : f64
        %7 = arith.subf %3, %6 : f64
        affine.store %7, %a[%i, %j] : memref<?x?xf64>
      }
    }
  }
  return
}
