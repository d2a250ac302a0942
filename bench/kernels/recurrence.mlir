// A first-order filter along each row.
// sizes: n = 301, rounds = 1000
// data: a[n][n], b[n][n], c[n][n]
func.func @kernel(%n: index, %a: memref<?x?xf64>, %b: memref<?x?xf64>, %c: memref<?x?xf64>) {
  affine.for %i = 0 to %n {
    affine.for %j = 1 to %n {
      %last = affine.load %c[%i, %j - 1] : memref<?x?xf64>
      %gain = affine.load %a[%i, %j] : memref<?x?xf64>
      %input = affine.load %b[%i, %j] : memref<?x?xf64>
      %kept = arith.mulf %last, %gain : f64
      %new = arith.addf %kept, %input : f64
      affine.store %new, %c[%i, %j] : memref<?x?xf64>
    }
  }
  return
}
