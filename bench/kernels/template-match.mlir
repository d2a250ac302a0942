// The sum of absolute differences between a patch and each place in an image.
// sizes: h = 483, w = 645, size = 21, rounds = 2
// data: image[h][w] in 0..255, patch[size][size] in 0..255, cost[h][w]
func.func @kernel(%h: index, %w: index, %size: index, %image: memref<?x?xi8>, %patch: memref<?x?xi8>,
    %cost: memref<?x?xi32>) {
  %c0_i32 = arith.constant 0 : i32
  affine.for %y = 0 to affine_map<()[h, size] -> (h - size + 1)>()[%h, %size] {
    affine.for %x = 0 to affine_map<()[w, size] -> (w - size + 1)>()[%w, %size] {
      %sum = affine.for %v = 0 to %size iter_args(%sum_so_far = %c0_i32) -> i32 {
        %sum_1 = affine.for %u = 0 to %size iter_args(%sum_so_far_1 = %sum_so_far) -> i32 {
          %0 = affine.load %image[%y + %v, %x + %u] : memref<?x?xi8>
          %1 = arith.extui %0 : i8 to i32
          %2 = affine.load %patch[%v, %u] : memref<?x?xi8>
          %3 = arith.extui %2 : i8 to i32
          %4 = arith.subi %1, %3 : i32
          %5 = math.absi %4 : i32
          %next_sum = arith.addi %sum_so_far_1, %5 : i32
          affine.yield %next_sum : i32
        }
        affine.yield %sum_1 : i32
      }
      affine.store %sum, %cost[%y, %x] : memref<?x?xi32>
    }
  }
  return
}
