// Gives each point to its nearest centre, and adds it to that centre's sum.
// sizes: n = 100003, k = 50, d = 30, rounds = 2
// data: points[n][d], centres[k][d], labels[n], sums[k][d]
func.func @kernel(%n: index, %k: index, %d: index, %points: memref<?x?xf32>, %centres: memref<?x?xf32>,
    %labels: memref<?xi32>, %sums: memref<?x?xf32>) {
  %c1_0e30_f32 = arith.constant 1.0e+30 : f32
  %c0_i32 = arith.constant 0 : i32
  %c0_f32 = arith.constant 0.0 : f32
  affine.for %i = 0 to %n {
    %best, %nearest = affine.for %j = 0 to %k iter_args(%best_so_far = %c1_0e30_f32, %nearest_so_far = %c0_i32) -> (f32, i32) {
      %distance = affine.for %c = 0 to %d iter_args(%distance_so_far = %c0_f32) -> f32 {
        %0 = affine.load %points[%i, %c] : memref<?x?xf32>
        %1 = affine.load %centres[%j, %c] : memref<?x?xf32>
        %gap = arith.subf %0, %1 : f32
        %2 = arith.mulf %gap, %gap : f32
        %next_distance = arith.addf %distance_so_far, %2 : f32
        affine.yield %next_distance : f32
      }
      %closer = arith.cmpf olt, %distance, %best_so_far : f32
      %next_best = arith.select %closer, %distance, %best_so_far : f32
      %3 = arith.index_cast %j : index to i32
      %next_nearest = arith.select %closer, %3, %nearest_so_far : i32
      affine.yield %next_best, %next_nearest : f32, i32
    }
    affine.store %nearest, %labels[%i] : memref<?xi32>
  }
  affine.for %i = 0 to %n {
    affine.for %c = 0 to %d {
      %4 = affine.load %labels[%i] : memref<?xi32>
      %label = arith.index_cast %4 : i32 to index
      %5 = memref.load %sums[%label, %c] : memref<?x?xf32>
      %6 = affine.load %points[%i, %c] : memref<?x?xf32>
      %7 = arith.addf %5, %6 : f32
      memref.store %7, %sums[%label, %c] : memref<?x?xf32>
    }
  }
  return
}
