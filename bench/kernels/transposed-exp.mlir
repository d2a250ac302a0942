// An exponential of a transposed array, where a condition holds.
// size 300, rounds 1000
func.func private @kernel(%n: index, %a: !array, %b: !array, %c: !array) attributes {no_inline} {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  scf.for %i = %zero to %n step %one {
    scf.for %j = %zero to %n step %one {
      %x = memref.load %a[%i, %j] : !array
      %y = memref.load %b[%i, %j] : !array
      %less = arith.cmpf olt, %x, %y : f64
      scf.if %less {
        %mirrored = memref.load %a[%j, %i] : !array
        %power = math.exp %mirrored : f64
        %old = memref.load %c[%i, %j] : !array
        %new = arith.addf %old, %power : f64
        memref.store %new, %c[%i, %j] : !array
      }
    }
  }
  return
}
