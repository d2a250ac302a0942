// A separable transform of each 8 x 8 block, as in JPEG, through a local array.
// sizes: rows = 135, columns = 241, rounds = 30
// data: basis in -1..1, in[1080][1928], out[1080][1928]
func.func @kernel(%rows: index, %columns: index, %basis: memref<8x8xf32>, %in: memref<?x?xf32>,
    %out: memref<?x?xf32>) {
  %c0_f32 = arith.constant 0.0 : f32
  %half = memref.alloca() : memref<8x8xf32>
  affine.for %by = 0 to %rows {
    affine.for %bx = 0 to %columns {
      affine.for %y = 0 to 8 {
        affine.for %u = 0 to 8 {
          %sum = affine.for %x = 0 to 8 iter_args(%sum_so_far = %c0_f32) -> f32 {
            %0 = affine.load %in[%by * 8 + %y, %bx * 8 + %x] : memref<?x?xf32>
            %1 = affine.load %basis[%u, %x] : memref<8x8xf32>
            %2 = arith.mulf %0, %1 : f32
            %next_sum = arith.addf %sum_so_far, %2 : f32
            affine.yield %next_sum : f32
          }
          affine.store %sum, %half[%y, %u] : memref<8x8xf32>
        }
      }
      affine.for %v = 0 to 8 {
        affine.for %u = 0 to 8 {
          %sum = affine.for %y = 0 to 8 iter_args(%sum_so_far = %c0_f32) -> f32 {
            %3 = affine.load %half[%y, %u] : memref<8x8xf32>
            %4 = affine.load %basis[%v, %y] : memref<8x8xf32>
            %5 = arith.mulf %3, %4 : f32
            %next_sum = arith.addf %sum_so_far, %5 : f32
            affine.yield %next_sum : f32
          }
          affine.store %sum, %out[%by * 8 + %v, %bx * 8 + %u] : memref<?x?xf32>
        }
      }
    }
  }
  return
}
