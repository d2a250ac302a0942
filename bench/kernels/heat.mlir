// Explicit time steps of the heat equation on a plate.
// sizes: steps = 150, h = 1203, w = 1405, rounds = 1
// data: u[h][w], v[h][w]
func.func @kernel(%steps: index, %h: index, %w: index, %u: memref<?x?xf32>, %v: memref<?x?xf32>) {
  %c4_f32 = arith.constant 4.0 : f32
  %c0_125_f32 = arith.constant 0.125 : f32
  affine.for %t = 0 to %steps {
    affine.for %y = 1 to affine_map<()[h] -> (h - 1)>()[%h] {
      affine.for %x = 1 to affine_map<()[w] -> (w - 1)>()[%w] {
        %centre = affine.load %u[%y, %x] : memref<?x?xf32>
        %0 = affine.load %u[%y - 1, %x] : memref<?x?xf32>
        %1 = affine.load %u[%y + 1, %x] : memref<?x?xf32>
        %2 = arith.addf %0, %1 : f32
        %3 = affine.load %u[%y, %x - 1] : memref<?x?xf32>
        %4 = arith.addf %2, %3 : f32
        %5 = affine.load %u[%y, %x + 1] : memref<?x?xf32>
        %6 = arith.addf %4, %5 : f32
        %7 = arith.mulf %c4_f32, %centre : f32
        %8 = arith.subf %6, %7 : f32
        %9 = arith.mulf %c0_125_f32, %8 : f32
        %10 = arith.addf %centre, %9 : f32
        affine.store %10, %v[%y, %x] : memref<?x?xf32>
      }
    }
    affine.for %y = 1 to affine_map<()[h] -> (h - 1)>()[%h] {
      affine.for %x = 1 to affine_map<()[w] -> (w - 1)>()[%w] {
        %11 = affine.load %v[%y, %x] : memref<?x?xf32>
        affine.store %11, %u[%y, %x] : memref<?x?xf32>
      }
    }
  }
  return
}
