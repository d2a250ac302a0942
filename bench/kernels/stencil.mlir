// A four-point stencil, with weights.
// size 300, rounds 5000
func.func private @kernel(%n: index, %a: !array, %b: !array, %c: !array) attributes {no_inline} {
  affine.for %i = 1 to affine_map<()[n] -> (n - 1)>()[%n] {
    affine.for %j = 1 to affine_map<()[n] -> (n - 1)>()[%n] {
      %up = affine.load %a[%i - 1, %j] : !array
      %down = affine.load %a[%i + 1, %j] : !array
      %left = affine.load %a[%i, %j - 1] : !array
      %right = affine.load %a[%i, %j + 1] : !array
      %weight = affine.load %b[%i, %j] : !array
      %two = arith.addf %up, %down : f64
      %three = arith.addf %two, %left : f64
      %four = arith.addf %three, %right : f64
      %new = arith.mulf %four, %weight : f64
      affine.store %new, %c[%i, %j] : !array
    }
  }
  return
}
