// A 3 x 3 convolution of each channel by itself, with channels last, at fixed sizes.
// sizes: rounds = 600
// data: in in -1..1, weights in -1..1, out
func.func @kernel(%in: memref<58x58x116xf32>, %weights: memref<3x3x116xf32>,
    %out: memref<56x56x116xf32>) {
  %c0_f32 = arith.constant 0.0 : f32
  affine.for %y = 0 to 56 {
    affine.for %x = 0 to 56 {
      affine.for %c = 0 to 116 {
        %sum = affine.for %v = 0 to 3 iter_args(%sum_so_far = %c0_f32) -> f32 {
          %sum_1 = affine.for %u = 0 to 3 iter_args(%sum_so_far_1 = %sum_so_far) -> f32 {
            %0 = affine.load %in[%y + %v, %x + %u, %c] : memref<58x58x116xf32>
            %1 = affine.load %weights[%v, %u, %c] : memref<3x3x116xf32>
            %2 = arith.mulf %0, %1 : f32
            %next_sum = arith.addf %sum_so_far_1, %2 : f32
            affine.yield %next_sum : f32
          }
          affine.yield %sum_1 : f32
        }
        affine.store %sum, %out[%y, %x, %c] : memref<56x56x116xf32>
      }
    }
  }
  return
}
