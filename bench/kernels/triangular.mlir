// Dot products over a triangle, each summed in order.
// size 500, rounds 8
func.func private @kernel(%n: index, %a: !array, %b: !array, %c: !array) attributes {no_inline} {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to affine_map<(i) -> (i + 1)>(%i) {
      %old = affine.load %c[%i, %j] : !array
      %new = affine.for %k = 0 to %n iter_args(%sum = %old) -> f64 {
        %x = affine.load %a[%i, %k] : !array
        %y = affine.load %b[%j, %k] : !array
        %product = arith.mulf %x, %y : f64
        %next = arith.addf %sum, %product : f64
        affine.yield %next : f64
      }
      affine.store %new, %c[%i, %j] : !array
    }
  }
  return
}
