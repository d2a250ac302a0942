// Interleaved RGB bytes to three planes of brightness and colour, in fixed point.
// sizes: n = 2084775, rounds = 120
// data: rgb[n][3] in 0..255, y[n], u[n], v[n]
func.func @kernel(%n: index, %rgb: memref<?x3xi8>, %y: memref<?xi8>, %u: memref<?xi8>,
    %v: memref<?xi8>) {
  %c66_i32 = arith.constant 66 : i32
  %c129_i32 = arith.constant 129 : i32
  %c25_i32 = arith.constant 25 : i32
  %c128_i32 = arith.constant 128 : i32
  %c8_i32 = arith.constant 8 : i32
  %c16_i32 = arith.constant 16 : i32
  %c112_i32 = arith.constant 112 : i32
  %c38_i32 = arith.constant 38 : i32
  %c74_i32 = arith.constant 74 : i32
  %c94_i32 = arith.constant 94 : i32
  %c18_i32 = arith.constant 18 : i32
  affine.for %i = 0 to %n {
    %0 = affine.load %rgb[%i, 0] : memref<?x3xi8>
    %r = arith.extui %0 : i8 to i32
    %1 = affine.load %rgb[%i, 1] : memref<?x3xi8>
    %g = arith.extui %1 : i8 to i32
    %2 = affine.load %rgb[%i, 2] : memref<?x3xi8>
    %b = arith.extui %2 : i8 to i32
    %3 = arith.muli %c66_i32, %r : i32
    %4 = arith.muli %c129_i32, %g : i32
    %5 = arith.addi %3, %4 : i32
    %6 = arith.muli %c25_i32, %b : i32
    %7 = arith.addi %5, %6 : i32
    %8 = arith.addi %7, %c128_i32 : i32
    %9 = arith.shrsi %8, %c8_i32 : i32
    %10 = arith.addi %9, %c16_i32 : i32
    %11 = arith.trunci %10 : i32 to i8
    affine.store %11, %y[%i] : memref<?xi8>
    %12 = arith.muli %c112_i32, %b : i32
    %13 = arith.muli %c38_i32, %r : i32
    %14 = arith.subi %12, %13 : i32
    %15 = arith.muli %c74_i32, %g : i32
    %16 = arith.subi %14, %15 : i32
    %17 = arith.addi %16, %c128_i32 : i32
    %18 = arith.shrsi %17, %c8_i32 : i32
    %19 = arith.addi %18, %c128_i32 : i32
    %20 = arith.trunci %19 : i32 to i8
    affine.store %20, %u[%i] : memref<?xi8>
    %21 = arith.muli %c112_i32, %r : i32
    %22 = arith.muli %c94_i32, %g : i32
    %23 = arith.subi %21, %22 : i32
    %24 = arith.muli %c18_i32, %b : i32
    %25 = arith.subi %23, %24 : i32
    %26 = arith.addi %25, %c128_i32 : i32
    %27 = arith.shrsi %26, %c8_i32 : i32
    %28 = arith.addi %27, %c128_i32 : i32
    %29 = arith.trunci %28 : i32 to i8
    affine.store %29, %v[%i] : memref<?xi8>
  }
  return
}
