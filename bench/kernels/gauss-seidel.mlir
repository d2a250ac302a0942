// Sweeps of Gauss and Seidel's method for Poisson's equation.
// sizes: sweeps = 60, n = 803, rounds = 1
// data: u[n][n], f[n][n] in -1..1
func.func @kernel(%sweeps: index, %n: index, %u: memref<?x?xf64>, %f: memref<?x?xf64>) {
  %c0_25_f64 = arith.constant 0.25 : f64
  affine.for %s = 0 to %sweeps {
    affine.for %i = 1 to affine_map<()[n] -> (n - 1)>()[%n] {
      affine.for %j = 1 to affine_map<()[n] -> (n - 1)>()[%n] {
        %0 = affine.load %u[%i - 1, %j] : memref<?x?xf64>
        %1 = affine.load %u[%i + 1, %j] : memref<?x?xf64>
        %2 = arith.addf %0, %1 : f64
        %3 = affine.load %u[%i, %j - 1] : memref<?x?xf64>
        %4 = arith.addf %2, %3 : f64
        %5 = affine.load %u[%i, %j + 1] : memref<?x?xf64>
        %6 = arith.addf %4, %5 : f64
        %7 = affine.load %f[%i, %j] : memref<?x?xf64>
        %8 = arith.subf %6, %7 : f64
        %9 = arith.mulf %c0_25_f64, %8 : f64
        affine.store %9, %u[%i, %j] : memref<?x?xf64>
      }
    }
  }
  return
}
