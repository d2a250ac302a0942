// The strength of edges, from bytes to 16-bit numbers.
// sizes: h = 1083, w = 1925, rounds = 200
// data: in[h][w] in 0..255, out[h][w]
func.func @kernel(%h: index, %w: index, %in: memref<?x?xi8>, %out: memref<?x?xi16>) {
  %c2_i32 = arith.constant 2 : i32
  affine.for %y = 1 to affine_map<()[h] -> (h - 1)>()[%h] {
    affine.for %x = 1 to affine_map<()[w] -> (w - 1)>()[%w] {
      %0 = affine.load %in[%y - 1, %x - 1] : memref<?x?xi8>
      %nw = arith.extui %0 : i8 to i32
      %1 = affine.load %in[%y - 1, %x + 1] : memref<?x?xi8>
      %ne = arith.extui %1 : i8 to i32
      %2 = affine.load %in[%y + 1, %x - 1] : memref<?x?xi8>
      %sw = arith.extui %2 : i8 to i32
      %3 = affine.load %in[%y + 1, %x + 1] : memref<?x?xi8>
      %se = arith.extui %3 : i8 to i32
      %4 = affine.load %in[%y, %x + 1] : memref<?x?xi8>
      %5 = arith.extui %4 : i8 to i32
      %6 = arith.muli %c2_i32, %5 : i32
      %7 = arith.addi %ne, %6 : i32
      %8 = arith.addi %7, %se : i32
      %9 = affine.load %in[%y, %x - 1] : memref<?x?xi8>
      %10 = arith.extui %9 : i8 to i32
      %11 = arith.muli %c2_i32, %10 : i32
      %12 = arith.addi %nw, %11 : i32
      %13 = arith.addi %12, %sw : i32
      %gx = arith.subi %8, %13 : i32
      %14 = affine.load %in[%y + 1, %x] : memref<?x?xi8>
      %15 = arith.extui %14 : i8 to i32
      %16 = arith.muli %c2_i32, %15 : i32
      %17 = arith.addi %sw, %16 : i32
      %18 = arith.addi %17, %se : i32
      %19 = affine.load %in[%y - 1, %x] : memref<?x?xi8>
      %20 = arith.extui %19 : i8 to i32
      %21 = arith.muli %c2_i32, %20 : i32
      %22 = arith.addi %nw, %21 : i32
      %23 = arith.addi %22, %ne : i32
      %gy = arith.subi %18, %23 : i32
      %24 = math.absi %gx : i32
      %25 = math.absi %gy : i32
      %26 = arith.addi %24, %25 : i32
      %27 = arith.trunci %26 : i32 to i16
      affine.store %27, %out[%y, %x] : memref<?x?xi16>
    }
  }
  return
}
