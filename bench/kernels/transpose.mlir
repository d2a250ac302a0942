// The transpose of a matrix.
// sizes: m = 1999, n = 1501, rounds = 16
// data: a[m][n], b[n][m]
func.func @kernel(%m: index, %n: index, %a: memref<?x?xf32>, %b: memref<?x?xf32>) {
  affine.for %i = 0 to %m {
    affine.for %j = 0 to %n {
      %0 = affine.load %a[%i, %j] : memref<?x?xf32>
      affine.store %0, %b[%j, %i] : memref<?x?xf32>
    }
  }
  return
}
