// A tensor times a matrix along its middle axis, at fixed sizes.
// sizes: rounds = 2
// data: t in -1..1, u in -1..1, out
func.func @kernel(%t: memref<90x110x130xf64>, %u: memref<70x110xf64>, %out: memref<90x70x130xf64>) {
  %c0_f64 = arith.constant 0.0 : f64
  affine.for %i = 0 to 90 {
    affine.for %j = 0 to 70 {
      affine.for %l = 0 to 130 {
        affine.store %c0_f64, %out[%i, %j, %l] : memref<90x70x130xf64>
        affine.for %k = 0 to 110 {
          %0 = affine.load %out[%i, %j, %l] : memref<90x70x130xf64>
          %1 = affine.load %t[%i, %k, %l] : memref<90x110x130xf64>
          %2 = affine.load %u[%j, %k] : memref<70x110xf64>
          %3 = arith.mulf %1, %2 : f64
          %4 = arith.addf %0, %3 : f64
          affine.store %4, %out[%i, %j, %l] : memref<90x70x130xf64>
        }
      }
    }
  }
  return
}
