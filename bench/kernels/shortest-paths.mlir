// Floyd and Warshall's shortest paths.
// size 400, rounds 6
func.func private @kernel(%n: index, %a: !array, %b: !array, %c: !array) attributes {no_inline} {
  affine.for %k = 0 to %n {
    affine.for %i = 0 to %n {
      affine.for %j = 0 to %n {
        %to = affine.load %c[%i, %k] : !array
        %from = affine.load %c[%k, %j] : !array
        %old = affine.load %c[%i, %j] : !array
        %through = arith.addf %to, %from : f64
        %shorter = arith.cmpf olt, %through, %old : f64
        %new = arith.select %shorter, %through, %old : f64
        affine.store %new, %c[%i, %j] : !array
      }
    }
  }
  return
}
