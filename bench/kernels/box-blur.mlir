// The mean of 5 x 5 bytes, with clamped borders.
// sizes: h = 1083, w = 1925, rounds = 8
// data: in[h][w] in 0..255, out[h][w]
func.func @kernel(%h: index, %w: index, %in: memref<?x?xi8>, %out: memref<?x?xi8>) {
  %c0_i32 = arith.constant 0 : i32
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c25_i32 = arith.constant 25 : i32
  affine.for %y = 0 to %h {
    affine.for %x = 0 to %w {
      %sum = affine.for %dy = -2 to 3 iter_args(%sum_so_far = %c0_i32) -> i32 {
        %sum_1 = affine.for %dx = -2 to 3 iter_args(%sum_so_far_1 = %sum_so_far) -> i32 {
          %0 = arith.addi %y, %dy : index
          %1 = arith.maxsi %0, %c0 : index
          %2 = arith.subi %h, %c1 : index
          %row = arith.minsi %1, %2 : index
          %3 = arith.addi %x, %dx : index
          %4 = arith.maxsi %3, %c0 : index
          %5 = arith.subi %w, %c1 : index
          %column = arith.minsi %4, %5 : index
          %6 = memref.load %in[%row, %column] : memref<?x?xi8>
          %7 = arith.extui %6 : i8 to i32
          %next_sum = arith.addi %sum_so_far_1, %7 : i32
          affine.yield %next_sum : i32
        }
        affine.yield %sum_1 : i32
      }
      %8 = arith.divsi %sum, %c25_i32 : i32
      %9 = arith.trunci %8 : i32 to i8
      affine.store %9, %out[%y, %x] : memref<?x?xi8>
    }
  }
  return
}
