// Gives each row a mean of 0 and a variance of 1, then a gain and a bias.
// sizes: m = 1021, n = 771, rounds = 100
// data: x[m][n] in -1..1, gain[n], bias[n], y[m][n]
func.func @kernel(%m: index, %n: index, %x: memref<?x?xf32>, %gain: memref<?xf32>, %bias: memref<?xf32>,
    %y: memref<?x?xf32>) {
  %c0_f32 = arith.constant 0.0 : f32
  %c1_0em05_f32 = arith.constant 1.0e-05 : f32
  %c1_f32 = arith.constant 1.0 : f32
  %0 = arith.index_cast %n : index to i32
  %count = arith.sitofp %0 : i32 to f32
  affine.for %i = 0 to %m {
    %sum = affine.for %j = 0 to %n iter_args(%sum_so_far = %c0_f32) -> f32 {
      %1 = affine.load %x[%i, %j] : memref<?x?xf32>
      %next_sum = arith.addf %sum_so_far, %1 : f32
      affine.yield %next_sum : f32
    }
    %mean = arith.divf %sum, %count : f32
    %squares = affine.for %j = 0 to %n iter_args(%squares_so_far = %c0_f32) -> f32 {
      %2 = affine.load %x[%i, %j] : memref<?x?xf32>
      %gap = arith.subf %2, %mean : f32
      %3 = arith.mulf %gap, %gap : f32
      %next_squares = arith.addf %squares_so_far, %3 : f32
      affine.yield %next_squares : f32
    }
    %4 = arith.divf %squares, %count : f32
    %5 = arith.addf %4, %c1_0em05_f32 : f32
    %6 = math.sqrt %5 : f32
    %scale = arith.divf %c1_f32, %6 : f32
    affine.for %j = 0 to %n {
      %7 = affine.load %x[%i, %j] : memref<?x?xf32>
      %8 = arith.subf %7, %mean : f32
      %9 = arith.mulf %8, %scale : f32
      %10 = affine.load %gain[%j] : memref<?xf32>
      %11 = arith.mulf %9, %10 : f32
      %12 = affine.load %bias[%j] : memref<?xf32>
      %13 = arith.addf %11, %12 : f32
      affine.store %13, %y[%i, %j] : memref<?x?xf32>
    }
  }
  return
}
