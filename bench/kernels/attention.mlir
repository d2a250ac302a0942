// One head of attention: scores, their softmax, and the values that they weigh.
// sizes: n = 1031, d = 72, scale = 0.125, rounds = 2
// data: q[n][d] in -1..1, k[n][d] in -1..1, v[n][d] in -1..1, scores[n][n], out[n][d]
func.func @kernel(%n: index, %d: index, %scale: f32, %q: memref<?x?xf32>, %k: memref<?x?xf32>,
    %v: memref<?x?xf32>, %scores: memref<?x?xf32>, %out: memref<?x?xf32>) {
  %cm1_0e30_f32 = arith.constant -1.0e+30 : f32
  %c0_f32 = arith.constant 0.0 : f32
  affine.for %i = 0 to %n {
    %top = affine.for %j = 0 to %n iter_args(%top_so_far = %cm1_0e30_f32) -> f32 {
      %dot = affine.for %c = 0 to %d iter_args(%dot_so_far = %c0_f32) -> f32 {
        %0 = affine.load %q[%i, %c] : memref<?x?xf32>
        %1 = affine.load %k[%j, %c] : memref<?x?xf32>
        %2 = arith.mulf %0, %1 : f32
        %next_dot = arith.addf %dot_so_far, %2 : f32
        affine.yield %next_dot : f32
      }
      %score = arith.mulf %dot, %scale : f32
      affine.store %score, %scores[%i, %j] : memref<?x?xf32>
      %3 = arith.cmpf ogt, %score, %top_so_far : f32
      %next_top = arith.select %3, %score, %top_so_far : f32
      affine.yield %next_top : f32
    }
    %total = affine.for %j = 0 to %n iter_args(%total_so_far = %c0_f32) -> f32 {
      %4 = affine.load %scores[%i, %j] : memref<?x?xf32>
      %5 = arith.subf %4, %top : f32
      %weight = math.exp %5 : f32
      affine.store %weight, %scores[%i, %j] : memref<?x?xf32>
      %next_total = arith.addf %total_so_far, %weight : f32
      affine.yield %next_total : f32
    }
    affine.for %c = 0 to %d {
      %sum = affine.for %j = 0 to %n iter_args(%sum_so_far = %c0_f32) -> f32 {
        %6 = affine.load %scores[%i, %j] : memref<?x?xf32>
        %7 = affine.load %v[%j, %c] : memref<?x?xf32>
        %8 = arith.mulf %6, %7 : f32
        %next_sum = arith.addf %sum_so_far, %8 : f32
        affine.yield %next_sum : f32
      }
      %9 = arith.divf %sum, %total : f32
      affine.store %9, %out[%i, %c] : memref<?x?xf32>
    }
  }
  return
}
