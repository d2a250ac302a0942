// A first-order filter along each row.
// size 300, rounds 2000
func.func private @kernel(%n: index, %a: !array, %b: !array, %c: !array) attributes {no_inline} {
  affine.for %i = 0 to %n {
    affine.for %j = 1 to %n {
      %last = affine.load %c[%i, %j - 1] : !array
      %gain = affine.load %a[%i, %j] : !array
      %input = affine.load %b[%i, %j] : !array
      %kept = arith.mulf %last, %gain : f64
      %new = arith.addf %kept, %input : f64
      affine.store %new, %c[%i, %j] : !array
    }
  }
  return
}
