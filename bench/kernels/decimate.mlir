// Filters 16-bit samples in fixed point and keeps every fourth, with saturation.
// sizes: n = 240007, taps = 45, rounds = 70
// data: h[taps] in -4000..4000, x[960100] in -10000..10000, y[n]
func.func @kernel(%n: index, %taps: index, %h: memref<?xi16>, %x: memref<?xi16>, %y: memref<?xi16>) {
  %c0_i32 = arith.constant 0 : i32
  %c12_i32 = arith.constant 12 : i32
  %c32767_i32 = arith.constant 32767 : i32
  %cm32768_i32 = arith.constant -32768 : i32
  affine.for %i = 0 to %n {
    %sum = affine.for %k = 0 to %taps iter_args(%sum_so_far = %c0_i32) -> i32 {
      %0 = affine.load %h[%k] : memref<?xi16>
      %1 = arith.extsi %0 : i16 to i32
      %2 = affine.load %x[%i * 4 + %k] : memref<?xi16>
      %3 = arith.extsi %2 : i16 to i32
      %4 = arith.muli %1, %3 : i32
      %next_sum = arith.addi %sum_so_far, %4 : i32
      affine.yield %next_sum : i32
    }
    %5 = arith.shrsi %sum, %c12_i32 : i32
    %6 = arith.minsi %5, %c32767_i32 : i32
    %7 = arith.maxsi %6, %cm32768_i32 : i32
    %8 = arith.trunci %7 : i32 to i16
    affine.store %8, %y[%i] : memref<?xi16>
  }
  return
}
