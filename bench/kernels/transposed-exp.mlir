// An exponential of a transposed array, where a condition holds.
// sizes: n = 301, rounds = 150
// data: a[n][n], b[n][n], c[n][n]
func.func @kernel(%n: index, %a: memref<?x?xf64>, %b: memref<?x?xf64>, %c: memref<?x?xf64>) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  scf.for %i = %zero to %n step %one {
    scf.for %j = %zero to %n step %one {
      %x = memref.load %a[%i, %j] : memref<?x?xf64>
      %y = memref.load %b[%i, %j] : memref<?x?xf64>
      %less = arith.cmpf olt, %x, %y : f64
      scf.if %less {
        %mirrored = memref.load %a[%j, %i] : memref<?x?xf64>
        %power = math.exp %mirrored : f64
        %old = memref.load %c[%i, %j] : memref<?x?xf64>
        %new = arith.addf %old, %power : f64
        memref.store %new, %c[%i, %j] : memref<?x?xf64>
      }
    }
  }
  return
}
