// The table of Levenshtein distances between the prefixes of two strings.
// sizes: m = 2003, n = 2501, rounds = 14
// data: a[m] in 97..100, b[n] in 97..100, d[2004][2502]
func.func @kernel(%m: index, %n: index, %a: memref<?xi8>, %b: memref<?xi8>, %d: memref<?x?xi32>) {
  %c0_i32 = arith.constant 0 : i32
  %c1_i32 = arith.constant 1 : i32
  affine.for %i = 0 to affine_map<()[m] -> (m + 1)>()[%m] {
    %0 = arith.index_cast %i : index to i32
    affine.store %0, %d[%i, 0] : memref<?x?xi32>
  }
  affine.for %j = 0 to affine_map<()[n] -> (n + 1)>()[%n] {
    %1 = arith.index_cast %j : index to i32
    affine.store %1, %d[0, %j] : memref<?x?xi32>
  }
  affine.for %i = 1 to affine_map<()[m] -> (m + 1)>()[%m] {
    affine.for %j = 1 to affine_map<()[n] -> (n + 1)>()[%n] {
      %2 = affine.load %a[%i - 1] : memref<?xi8>
      %3 = affine.load %b[%j - 1] : memref<?xi8>
      %4 = arith.cmpi eq, %2, %3 : i8
      %5 = arith.select %4, %c0_i32, %c1_i32 : i32
      %6 = affine.load %d[%i - 1, %j] : memref<?x?xi32>
      %7 = arith.addi %6, %c1_i32 : i32
      %8 = affine.load %d[%i, %j - 1] : memref<?x?xi32>
      %9 = arith.addi %8, %c1_i32 : i32
      %10 = arith.minsi %7, %9 : i32
      %11 = affine.load %d[%i - 1, %j - 1] : memref<?x?xi32>
      %12 = arith.addi %11, %5 : i32
      %13 = arith.minsi %10, %12 : i32
      affine.store %13, %d[%i, %j] : memref<?x?xi32>
    }
  }
  return
}
