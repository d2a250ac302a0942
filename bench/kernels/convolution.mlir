// A convolutional layer with channels first, a bias and a ReLU.
// sizes: outputs = 60, inputs = 35, h = 75, w = 91, size = 3, rounds = 1
// data: in[inputs][h][w] in -1..1, weights[outputs][inputs][size][size] in -1..1, bias[outputs], out[outputs][73][89]
func.func @kernel(%outputs: index, %inputs: index, %h: index, %w: index, %size: index,
    %in: memref<?x?x?xf32>, %weights: memref<?x?x?x?xf32>, %bias: memref<?xf32>, %out: memref<?x?x?xf32>) {
  %c0_f32 = arith.constant 0.0 : f32
  affine.for %o = 0 to %outputs {
    affine.for %y = 0 to affine_map<()[h, size] -> (h - size + 1)>()[%h, %size] {
      affine.for %x = 0 to affine_map<()[w, size] -> (w - size + 1)>()[%w, %size] {
        %sum = affine.load %bias[%o] : memref<?xf32>
        %sum_1 = affine.for %c = 0 to %inputs iter_args(%sum_so_far = %sum) -> f32 {
          %sum_2 = affine.for %v = 0 to %size iter_args(%sum_so_far_1 = %sum_so_far) -> f32 {
            %sum_3 = affine.for %u = 0 to %size iter_args(%sum_so_far_2 = %sum_so_far_1) -> f32 {
              %0 = affine.load %in[%c, %y + %v, %x + %u] : memref<?x?x?xf32>
              %1 = affine.load %weights[%o, %c, %v, %u] : memref<?x?x?x?xf32>
              %2 = arith.mulf %0, %1 : f32
              %next_sum = arith.addf %sum_so_far_2, %2 : f32
              affine.yield %next_sum : f32
            }
            affine.yield %sum_3 : f32
          }
          affine.yield %sum_2 : f32
        }
        %3 = arith.cmpf ogt, %sum_1, %c0_f32 : f32
        %4 = arith.select %3, %sum_1, %c0_f32 : f32
        affine.store %4, %out[%o, %y, %x] : memref<?x?x?xf32>
      }
    }
  }
  return
}
