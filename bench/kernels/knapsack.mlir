// The best value for each capacity, taking each item at most once.
// sizes: items = 1009, capacity = 5003, rounds = 30
// data: weight[items] in 1..300, value[items] in 1..999, best[1010][5004] in 0..0
func.func @kernel(%items: index, %capacity: index, %weight: memref<?xi32>, %value: memref<?xi32>,
    %best: memref<?x?xi32>) {
  affine.for %i = 0 to %items {
    affine.for %c = 0 to affine_map<()[capacity] -> (capacity + 1)>()[%capacity] {
      %without = affine.load %best[%i, %c] : memref<?x?xi32>
      affine.store %without, %best[%i + 1, %c] : memref<?x?xi32>
      %0 = affine.load %weight[%i] : memref<?xi32>
      %size = arith.index_cast %0 : i32 to index
      %fits = arith.cmpi sle, %size, %c : index
      scf.if %fits {
        %room = arith.subi %c, %size : index
        %rest = memref.load %best[%i, %room] : memref<?x?xi32>
        %1 = affine.load %value[%i] : memref<?xi32>
        %with = arith.addi %rest, %1 : i32
        %better = arith.maxsi %with, %without : i32
        affine.store %better, %best[%i + 1, %c] : memref<?x?xi32>
      }
    }
  }
  return
}
