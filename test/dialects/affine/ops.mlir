// RUN: %roundtrip %s
// RUN: %same-as-mlir %s
// RUN: %same-as-mlir %s --mlir-print-debuginfo

#window = affine_map<(d0)[s0] -> (d0 + 8, s0)>

func.func @maps(%i: index, %n: index) {
  %sum = affine.apply affine_map<(d0)[s0] -> (d0 * 2 + s0 mod 3)>(%i)[%n] {note}
  %five = affine.apply affine_map<() -> (5)>()
  %least = affine.min #window(%i)[%n]
  // These two need not put a value in the list that the map has it in.
  %greatest = affine.max #window(%i, %n)
  return
}

func.func @subscripts(%m: memref<?x?xf32>, %cell: memref<f32>, %i: index, %n: index) {
  // The first mention of a value says what it is, and dimensions come first among the operands.
  %a = affine.load %m[%i + symbol(%i), symbol(%n) + %n] : memref<?x?xf32>
  %b = affine.load %m[symbol(%n), %i floordiv symbol(%n) - 1] {note} : memref<?x?xf32>
  %c = affine.load %m[%i - %i, 3] : memref<?x?xf32>
  affine.store %a, %cell[] : memref<f32>
  %pair:2 = affine.delinearize_index %i into (4) : index, index
  affine.store %b, %m[%pair#1, %i] : memref<?x?xf32>
  %v = affine.vector_load %m[%i, -%n + 4] : memref<?x?xf32>, vector<4xf32>
  affine.vector_store %v, %m[0, %i ceildiv 2] {note} : memref<?x?xf32>, vector<4xf32>
  affine.prefetch %m[%i + 1, symbol(%n)], write, locality<0>, instr {note} : memref<?x?xf32>
  affine.prefetch %cell[], read, locality<3>, data : memref<f32>
  return
}

func.func @transfers(%far: memref<64x64xf32>, %near: memref<64xf32, 1>, %tag: memref<1xi32>, %i: index, %n: index) {
  affine.dma_start %far[%i, symbol(%n)], %near[%i mod 64], %tag[0], %n : memref<64x64xf32>, memref<64xf32, 1>, memref<1xi32>
  affine.dma_start %near[0], %far[%i, 0], %tag[0], %n, %i, %n : memref<64xf32, 1>, memref<64x64xf32>, memref<1xi32>
  affine.dma_wait %tag[%i floordiv 64], %n : memref<1xi32>
  return
}

func.func @loops(%n: index, %x: f32) {
  affine.for %i = -9223372036854775807 to %n step 8 {
    affine.for %j loc("row") = affine_map<(d0) -> (d0)>(%i) to min #window(%i)[%n] {
    } {note}
    affine.for %j = max #window(%i)[%n] to affine_map<(d0) -> (4)>(%i) {
    }
  }
  affine.for %i = affine_map<() -> (1)>() to min affine_map<()[s0] -> (s0)>()[%n] {
  }
  %last:2 = affine.for %i = 0 to 4 iter_args(%a = %x, %b = %n) -> (f32, index) {
    affine.yield %a, %i : f32, index
  }
  return
}

func.func @bands(%a: index, %b: index, %x: f32, %bits: i8) {
  affine.parallel () = () to () {
  }
  affine.parallel (%i, %j) = (max(%a + %b, %b * 2 + %a), symbol(%b) + symbol(%a))
                          to (%b + %a, min(%a + symbol(%b), %b + symbol(%a))) step (2 + 2, 1) {
  } {note}
  %totals:2 = affine.parallel (%i) = (max(0)) to (%a) reduce ("maximumf", "ori") -> (f32, i8) {
    affine.yield %x, %bits : f32, i8
  }
  return
}

func.func @conditions(%i: index, %n: index) -> index {
  affine.if affine_set<() : ()>() {
  } else {
  } {note}
  affine.if affine_set<(d0) : (d0 mod 2 == 0)>(%i) {
  }
  %chosen = affine.if affine_set<(d0)[s0] : (d0 >= 1, d0 <= s0)>(%i)[%n] -> index {
    affine.yield %i : index
  } else {
    affine.yield %n : index
  }
  return %chosen : index
}

func.func @digits(%i: index, %n: index) {
  %digits:3 = affine.delinearize_index %i into (2, %n, 4) {note} : index, index, index
  %whole = affine.delinearize_index %i into () : index
  %joined = affine.linearize_index disjoint [%digits#0, %digits#1] by (2, %n) {note} : index
  %same = affine.linearize_index [%whole] by () : index
  return
}

// Every way of being a symbol or a dimension inside a loop.
func.func @roles(%outer: memref<?xf32>, %n: index, %any: index) {
  affine.for %i = 0 to 4 {
    %one = arith.constant 1 : index
    %zero = arith.constant 0 : index
    %square = arith.muli %n, %n : index
    %whole = arith.divsi %square, %one : index
    %length = memref.dim %outer, %any : memref<?xf32>
    %local = memref.alloc(%square) : memref<?x3xf32>
    %vague = memref.cast %local : memref<?x3xf32> to memref<?x?xf32>
    %rows = memref.dim %vague, %zero : memref<?x?xf32>
    %columns = memref.dim %vague, %one : memref<?x?xf32>
    %a = affine.load %outer[symbol(%whole) + symbol(%length) + symbol(%rows) + symbol(%columns)] : memref<?xf32>
    %next = affine.apply affine_map<(d0)[s0] -> (d0 + s0)>(%i)[%one]
    %pair:2 = affine.delinearize_index %next into (%n) : index, index
    %joined = affine.linearize_index [%pair#1, %i] by (4) : index
    affine.store %a, %outer[%joined] : memref<?xf32>
    %last = affine.for %j = 0 to %n iter_args(%carried = %one) -> index {
      affine.yield %square : index
    }
    affine.store %a, %outer[symbol(%last)] : memref<?xf32>
    // An apply takes values that are neither.
    %varying = arith.muli %i, %i : index
    %free = affine.apply affine_map<(d0)[s0] -> (d0 + s0)>(%varying)[%varying]
  }
  return
}
