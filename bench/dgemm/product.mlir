// The product of two matrices, as a textbook has it. Sums of small whole numbers are exact in any order,
// so the result has the same bits as a library's.
// sizes: n = 1500, rounds = 1
// data: a[n][n] in -9..9 whole, b[n][n] in -9..9 whole, c[n][n] in -9..9 whole
func.func @kernel(%n: index, %a: memref<?x?xf64>, %b: memref<?x?xf64>, %c: memref<?x?xf64>) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      affine.for %k = 0 to %n {
        %x = affine.load %a[%i, %k] : memref<?x?xf64>
        %y = affine.load %b[%k, %j] : memref<?x?xf64>
        %old = affine.load %c[%i, %j] : memref<?x?xf64>
        %product = arith.mulf %x, %y fastmath<contract> : f64
        %new = arith.addf %old, %product fastmath<contract> : f64
        affine.store %new, %c[%i, %j] : memref<?x?xf64>
      }
    }
  }
  return
}
