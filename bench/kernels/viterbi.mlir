// The likeliest path to each state of a hidden Markov model, and where it came from.
// sizes: steps = 2003, states = 211, rounds = 1
// data: move[states][states] in -9..0, emit[steps][states] in -9..0, score[steps][states], from[steps][states]
func.func @kernel(%steps: index, %states: index, %move: memref<?x?xf32>, %emit: memref<?x?xf32>,
    %score: memref<?x?xf32>, %from: memref<?x?xi32>) {
  %cm1_0e30_f32 = arith.constant -1.0e+30 : f32
  %c0_i32 = arith.constant 0 : i32
  affine.for %t = 1 to %steps {
    affine.for %s = 0 to %states {
      %best, %origin = affine.for %p = 0 to %states iter_args(%best_so_far = %cm1_0e30_f32, %origin_so_far = %c0_i32) -> (f32, i32) {
        %0 = affine.load %score[%t - 1, %p] : memref<?x?xf32>
        %1 = affine.load %move[%p, %s] : memref<?x?xf32>
        %candidate = arith.addf %0, %1 : f32
        %better = arith.cmpf ogt, %candidate, %best_so_far : f32
        %next_best = arith.select %better, %candidate, %best_so_far : f32
        %2 = arith.index_cast %p : index to i32
        %next_origin = arith.select %better, %2, %origin_so_far : i32
        affine.yield %next_best, %next_origin : f32, i32
      }
      %3 = affine.load %emit[%t, %s] : memref<?x?xf32>
      %4 = arith.addf %best, %3 : f32
      affine.store %4, %score[%t, %s] : memref<?x?xf32>
      affine.store %origin, %from[%t, %s] : memref<?x?xi32>
    }
  }
  return
}
