// A four-point stencil, with weights.
// sizes: n = 301, rounds = 4000
// data: a[n][n], b[n][n], c[n][n]
func.func @kernel(%n: index, %a: memref<?x?xf64>, %b: memref<?x?xf64>, %c: memref<?x?xf64>) {
  affine.for %i = 1 to affine_map<()[n] -> (n - 1)>()[%n] {
    affine.for %j = 1 to affine_map<()[n] -> (n - 1)>()[%n] {
      %up = affine.load %a[%i - 1, %j] : memref<?x?xf64>
      %down = affine.load %a[%i + 1, %j] : memref<?x?xf64>
      %left = affine.load %a[%i, %j - 1] : memref<?x?xf64>
      %right = affine.load %a[%i, %j + 1] : memref<?x?xf64>
      %weight = affine.load %b[%i, %j] : memref<?x?xf64>
      %two = arith.addf %up, %down : f64
      %three = arith.addf %two, %left : f64
      %four = arith.addf %three, %right : f64
      %new = arith.mulf %four, %weight : f64
      affine.store %new, %c[%i, %j] : memref<?x?xf64>
    }
  }
  return
}
