// Floyd and Warshall's shortest paths.
// sizes: n = 401, rounds = 4
// data: c[n][n]
func.func @kernel(%n: index, %c: memref<?x?xf64>) {
  affine.for %k = 0 to %n {
    affine.for %i = 0 to %n {
      affine.for %j = 0 to %n {
        %to = affine.load %c[%i, %k] : memref<?x?xf64>
        %from = affine.load %c[%k, %j] : memref<?x?xf64>
        %old = affine.load %c[%i, %j] : memref<?x?xf64>
        %through = arith.addf %to, %from : f64
        %shorter = arith.cmpf olt, %through, %old : f64
        %new = arith.select %shorter, %through, %old : f64
        affine.store %new, %c[%i, %j] : memref<?x?xf64>
      }
    }
  }
  return
}
