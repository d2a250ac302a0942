// The darkest byte in a square of any radius, leaving out what is beyond the border.
// sizes: h = 723, w = 1285, r = 3, rounds = 4
// data: in[h][w] in 0..255, out[h][w]
func.func @kernel(%h: index, %w: index, %r: index, %in: memref<?x?xi8>, %out: memref<?x?xi8>) {
  %cm1_i8 = arith.constant -1 : i8
  affine.for %y = 0 to %h {
    affine.for %x = 0 to %w {
      %least = affine.for %v = max affine_map<(y)[r] -> (y - r, 0)>(%y)[%r] to min affine_map<(y)[r, h] -> (y + r + 1, h)>(%y)[%r, %h] iter_args(%least_so_far = %cm1_i8) -> i8 {
        %least_1 = affine.for %u = max affine_map<(x)[r] -> (x - r, 0)>(%x)[%r] to min affine_map<(x)[r, w] -> (x + r + 1, w)>(%x)[%r, %w] iter_args(%least_so_far_1 = %least_so_far) -> i8 {
          %0 = affine.load %in[%v, %u] : memref<?x?xi8>
          %next_least = arith.minui %0, %least_so_far_1 : i8
          affine.yield %next_least : i8
        }
        affine.yield %least_1 : i8
      }
      affine.store %least, %out[%y, %x] : memref<?x?xi8>
    }
  }
  return
}
