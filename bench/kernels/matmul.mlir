// A matrix product, with the loops in the order that vectorises.
// size 500, rounds 10
func.func private @kernel(%n: index, %a: !array, %b: !array, %c: !array) attributes {no_inline} {
  affine.for %i = 0 to %n {
    affine.for %k = 0 to %n {
      affine.for %j = 0 to %n {
        %x = affine.load %a[%i, %k] : !array
        %y = affine.load %b[%k, %j] : !array
        %old = affine.load %c[%i, %j] : !array
        %product = arith.mulf %x, %y : f64
        %new = arith.addf %old, %product : f64
        affine.store %new, %c[%i, %j] : !array
      }
    }
  }
  return
}
