// A filter with a finite impulse response.
// sizes: n = 480013, taps = 127, rounds = 4
// data: h[taps] in -1..1, x[n] in -1..1, y[n]
func.func @kernel(%n: index, %taps: index, %h: memref<?xf32>, %x: memref<?xf32>, %y: memref<?xf32>) {
  %c0_f32 = arith.constant 0.0 : f32
  affine.for %i = affine_map<()[taps] -> (taps - 1)>()[%taps] to %n {
    %sum = affine.for %k = 0 to %taps iter_args(%sum_so_far = %c0_f32) -> f32 {
      %0 = affine.load %h[%k] : memref<?xf32>
      %1 = affine.load %x[%i - %k] : memref<?xf32>
      %2 = arith.mulf %0, %1 : f32
      %next_sum = arith.addf %sum_so_far, %2 : f32
      affine.yield %next_sum : f32
    }
    affine.store %sum, %y[%i] : memref<?xf32>
  }
  return
}
