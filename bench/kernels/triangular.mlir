// Dot products over a triangle, each summed in order.
// sizes: n = 501, rounds = 3
// data: a[n][n], b[n][n], c[n][n]
func.func @kernel(%n: index, %a: memref<?x?xf64>, %b: memref<?x?xf64>, %c: memref<?x?xf64>) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to affine_map<(i) -> (i + 1)>(%i) {
      %old = affine.load %c[%i, %j] : memref<?x?xf64>
      %new = affine.for %k = 0 to %n iter_args(%sum = %old) -> f64 {
        %x = affine.load %a[%i, %k] : memref<?x?xf64>
        %y = affine.load %b[%j, %k] : memref<?x?xf64>
        %product = arith.mulf %x, %y : f64
        %next = arith.addf %sum, %product : f64
        affine.yield %next : f64
      }
      affine.store %new, %c[%i, %j] : memref<?x?xf64>
    }
  }
  return
}
