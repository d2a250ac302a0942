// A blur along the rows and then the columns, of any radius, with clamped borders.
// sizes: h = 1083, w = 1925, r = 5, rounds = 4
// data: weights[11], in[h][w], across[h][w], out[h][w]
func.func @kernel(%h: index, %w: index, %r: index, %weights: memref<?xf32>, %in: memref<?x?xf32>,
    %across: memref<?x?xf32>, %out: memref<?x?xf32>) {
  %c0_f32 = arith.constant 0.0 : f32
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  affine.for %y = 0 to %h {
    affine.for %x = 0 to %w {
      %sum = affine.for %k = affine_map<()[r] -> (0 - r)>()[%r] to affine_map<()[r] -> (r + 1)>()[%r] iter_args(%sum_so_far = %c0_f32) -> f32 {
        %0 = arith.addi %x, %k : index
        %1 = arith.maxsi %0, %c0 : index
        %2 = arith.subi %w, %c1 : index
        %column = arith.minsi %1, %2 : index
        %3 = affine.load %weights[%k + symbol(%r)] : memref<?xf32>
        %4 = memref.load %in[%y, %column] : memref<?x?xf32>
        %5 = arith.mulf %3, %4 : f32
        %next_sum = arith.addf %sum_so_far, %5 : f32
        affine.yield %next_sum : f32
      }
      affine.store %sum, %across[%y, %x] : memref<?x?xf32>
    }
  }
  affine.for %y = 0 to %h {
    affine.for %x = 0 to %w {
      %sum = affine.for %k = affine_map<()[r] -> (0 - r)>()[%r] to affine_map<()[r] -> (r + 1)>()[%r] iter_args(%sum_so_far = %c0_f32) -> f32 {
        %6 = arith.addi %y, %k : index
        %7 = arith.maxsi %6, %c0 : index
        %8 = arith.subi %h, %c1 : index
        %row = arith.minsi %7, %8 : index
        %9 = affine.load %weights[%k + symbol(%r)] : memref<?xf32>
        %10 = memref.load %across[%row, %x] : memref<?x?xf32>
        %11 = arith.mulf %9, %10 : f32
        %next_sum = arith.addf %sum_so_far, %11 : f32
        affine.yield %next_sum : f32
      }
      affine.store %sum, %out[%y, %x] : memref<?x?xf32>
    }
  }
  return
}
