// The largest of each 3 x 3 window, at a stride of 2.
// sizes: channels = 61, h = 55, w = 59, rounds = 700
// data: in[channels][111][119] in -1..1, out[channels][h][w]
func.func @kernel(%channels: index, %h: index, %w: index, %in: memref<?x?x?xf32>,
    %out: memref<?x?x?xf32>) {
  %cm1_0e30_f32 = arith.constant -1.0e+30 : f32
  affine.for %c = 0 to %channels {
    affine.for %y = 0 to %h {
      affine.for %x = 0 to %w {
        %best = affine.for %v = 0 to 3 iter_args(%best_so_far = %cm1_0e30_f32) -> f32 {
          %best_1 = affine.for %u = 0 to 3 iter_args(%best_so_far_1 = %best_so_far) -> f32 {
            %value = affine.load %in[%c, %y * 2 + %v, %x * 2 + %u] : memref<?x?x?xf32>
            %0 = arith.cmpf ogt, %value, %best_so_far_1 : f32
            %next_best = arith.select %0, %value, %best_so_far_1 : f32
            affine.yield %next_best : f32
          }
          affine.yield %best_1 : f32
        }
        affine.store %best, %out[%c, %y, %x] : memref<?x?x?xf32>
      }
    }
  }
  return
}
