// RUN: terrace-opt %s --split-input-file --verify-diagnostics

func.func @not_a_map() {
  // expected-error @below {{expected an affine map}}
  %r = affine.apply 4()
  return
}

// -----

func.func @wrong_lists(%n: index) {
  // expected-error @below {{expected values for 1 dimensions and 0 symbols, not 0 and 1}}
  %r = affine.apply affine_map<(d0) -> (d0)>()[%n]
  return
}

// -----

func.func @two_results() {
  // expected-error @below {{needs a map with one result, not 2}}
  %r = "affine.apply"() <{map = affine_map<() -> (1, 2)>}> : () -> index
  return
}

// -----

func.func @least_of_nothing() {
  // expected-error @below {{needs a map with one result or more, not 0}}
  %r = affine.min affine_map<() -> ()>()
  return
}

// -----

func.func @spare_operand(%n: index) {
  // expected-error @below {{gives 2 operands to its map, which takes 1}}
  %r = affine.max affine_map<(d0) -> (d0)>(%n, %n)
  return
}

// -----

func.func @rank(%m: memref<?xf32>) {
  // expected-error @below {{has 2 subscripts for a memref of rank 1}}
  %r = affine.load %m[0, 0] : memref<?xf32>
  return
}

// -----

func.func @missing_operand(%m: memref<?xf32>) {
  // expected-error @below {{gives 0 operands to its map, which takes 1}}
  %r = "affine.load"(%m) <{map = affine_map<(d0) -> (d0)>}> : (memref<?xf32>) -> f32
  return
}

// -----

func.func @not_a_memref(%x: f32) {
  // expected-error @below {{expected a memref of known rank}}
  %r = affine.load %x[] : f32
  return
}

// -----

func.func @map_twice(%m: memref<?xf32>) {
  // expected-error @below {{attribute 'map' is already given}}
  %r = affine.load %m[0] {map = affine_map<() -> (1)>} : memref<?xf32>
  return
}

// -----

func.func @lanes(%m: memref<?xf32>) {
  // expected-error @below {{to have one element type}}
  %r = affine.vector_load %m[0] : memref<?xf32>, vector<4xi32>
  return
}

// -----

func.func @no_lanes(%m: memref<?xf32>) {
  // expected-error @below {{a vector of one dimension or more}}
  %r = affine.vector_load %m[0] : memref<?xf32>, vector<f32>
  return
}

// -----

func.func @locality(%m: memref<?xf32>) {
  // expected-error @below {{needs a locality from 0 to 3}}
  affine.prefetch %m[0], read, locality<4>, data : memref<?xf32>
  return
}

// -----

func.func @prefetch_rank(%m: memref<?xf32>) {
  // expected-error @below {{has 0 subscripts for a memref of rank 1}}
  affine.prefetch %m[], read, locality<1>, data : memref<?xf32>
  return
}

// -----

func.func @no_tag_map(%m: memref<?xf32>, %n: index) {
  // expected-error @below {{needs an affine map named 'tag_map'}}
  "affine.dma_wait"(%m, %n) : (memref<?xf32>, index) -> ()
  return
}

// -----

func.func @no_tag() {
  // expected-error @below {{has too few operands for its 'tag_map'}}
  "affine.dma_wait"() {tag_map = affine_map<() -> (0)>} : () -> ()
  return
}

// -----

func.func @tag_type(%n: index) {
  // expected-error @below {{needs a memref of known rank for its 'tag_map'}}
  "affine.dma_wait"(%n, %n) {tag_map = affine_map<() -> (0)>} : (index, index) -> ()
  return
}

// -----

func.func @tag_subscript(%m: memref<?xf32>, %n: index, %x: f32) {
  // expected-error @below {{as indices, not 'f32'}}
  "affine.dma_wait"(%m, %x, %n) {tag_map = affine_map<(d0) -> (d0)>} : (memref<?xf32>, f32, index) -> ()
  return
}

// -----

func.func @no_count(%m: memref<?xf32>) {
  // expected-error @below {{needs just a number of elements}}
  "affine.dma_wait"(%m) {tag_map = affine_map<() -> (0)>} : (memref<?xf32>) -> ()
  return
}

// -----

func.func @half_a_stride(%m: memref<?xf32>, %n: index) {
  // expected-error @below {{either two stride operands or none}}
  affine.dma_start %m[0], %m[0], %m[0], %n, %n : memref<?xf32>, memref<?xf32>, memref<?xf32>
  return
}

// -----

func.func @bare_bounds() {
  // expected-error @below {{a bound with several results needs 'min'}}
  affine.for %i = 0 to affine_map<() -> (1, 2)>() {
  }
  return
}

// -----

func.func @empty_bound() {
  // expected-error @below {{needs one result or more in the map of its lower bound}}
  affine.for %i = max affine_map<() -> ()>() to 4 {
  }
  return
}

// -----

func.func @backwards() {
  // expected-error @below {{cannot have a negative step}}
  affine.for %i = 4 to 0 step -1 {
  }
  return
}

// -----

func.func @bound_operands() {
  // expected-error @below {{gives 0 operands to its lower bound, which takes 1}}
  "affine.for"() <{lowerBoundMap = affine_map<(d0) -> (d0)>, upperBoundMap = affine_map<() -> (4)>, step = 1 : index, operandSegmentSizes = array<i32: 0, 0, 0>}> ({
  ^body(%i: index):
    affine.yield
  }) : () -> ()
  return
}

// -----

func.func @variable_type() {
  // expected-error @below {{needs an index as the first argument}}
  "affine.for"() <{lowerBoundMap = affine_map<() -> (0)>, upperBoundMap = affine_map<() -> (4)>, step = 1 : index, operandSegmentSizes = array<i32: 0, 0, 0>}> ({
  ^body(%i: i32):
    affine.yield
  }) : () -> ()
  return
}

// -----

func.func @carried_values() {
  // expected-error @below {{passes 1 values to the arguments of region #0, of which there are 2}}
  "affine.for"() <{lowerBoundMap = affine_map<() -> (0)>, upperBoundMap = affine_map<() -> (4)>, step = 1 : index, operandSegmentSizes = array<i32: 0, 0, 0>}> ({
  ^body(%i: index, %a: index):
    affine.yield
  }) : () -> ()
  return
}

// -----

func.func @yield_type(%x: f32) {
  %r = affine.for %i = 0 to 4 iter_args(%a = %x) -> f32 {
    // expected-error @below {{operand #0 is 'index', but must be 'f32'}}
    affine.yield %i : index
  }
  return
}

// -----

func.func @yield_count() {
  affine.parallel (%i) = (0) to (4) {
    // expected-error @below {{has 1 operands, but needs 0}}
    affine.yield %i : index
  }
  return
}

// -----

func.func @yield_parent() {
  scf.execute_region {
    // expected-error @below {{affine.for}}
    affine.yield
  }
  return
}

// -----

func.func @not_a_set() {
  // expected-error @below {{expected an affine set}}
  affine.if affine_map<() -> ()>() {
  }
  return
}

// -----

func.func @set_operands(%n: index) {
  // expected-error @below {{gives 1 operands to its set, which takes 0}}
  "affine.if"(%n) <{condition = affine_set<() : (0 == 0)>}> ({
    affine.yield
  }, {}) : (index) -> ()
  return
}

// -----

func.func @no_else(%x: f32) {
  // expected-error @below {{has results, so it needs an 'else' region}}
  %r = affine.if affine_set<() : (0 == 0)>() -> f32 {
    affine.yield %x : f32
  }
  return
}

// -----

func.func @band_rank() {
  // expected-error @below {{needs two bounds and a step for each of its 2 induction variables}}
  affine.parallel (%i, %j) = (0, 0) to (4) {
  }
  return
}

// -----

func.func @empty_group() {
  // expected-error @below {{needs the results of its lower map shared out}}
  affine.parallel (%i) = (max()) to (4) {
  }
  return
}

// -----

func.func @large_group() {
  // expected-error @below {{needs the results of its lower map shared out}}
  "affine.parallel"() <{lowerBoundsMap = affine_map<() -> (0)>, lowerBoundsGroups = dense<2> : tensor<1xi32>, upperBoundsMap = affine_map<() -> (4)>, upperBoundsGroups = dense<1> : tensor<1xi32>, steps = [1], reductions = []}> ({
  ^body(%i: index):
    affine.yield
  }) : () -> ()
  return
}

// -----

func.func @band_operands() {
  // expected-error @below {{gives 0 operands to its pair of maps, which takes 1}}
  "affine.parallel"() <{lowerBoundsMap = affine_map<(d0) -> (d0)>, lowerBoundsGroups = dense<1> : tensor<1xi32>, upperBoundsMap = affine_map<() -> (4)>, upperBoundsGroups = dense<1> : tensor<1xi32>, steps = [1], reductions = []}> ({
  ^body(%i: index):
    affine.yield
  }) : () -> ()
  return
}

// -----

func.func @band_variable() {
  // expected-error @below {{needs induction variables that are indices}}
  "affine.parallel"() <{lowerBoundsMap = affine_map<() -> (0)>, lowerBoundsGroups = dense<1> : tensor<1xi32>, upperBoundsMap = affine_map<() -> (4)>, upperBoundsGroups = dense<1> : tensor<1xi32>, steps = [1], reductions = []}> ({
  ^body(%i: i32):
    affine.yield
  }) : () -> ()
  return
}

// -----

func.func @varying_step(%n: index) {
  // expected-error @below {{a step must be a constant}}
  affine.parallel (%i) = (0) to (4) step (%n) {
  }
  return
}

// -----

func.func @unknown_reduction(%x: f32) {
  // expected-error @below {{"sum" is not a reduction}}
  %r = affine.parallel (%i) = (0) to (4) reduce ("sum") -> f32 {
    affine.yield %x : f32
  }
  return
}

// -----

func.func @no_reduction(%x: f32) {
  // expected-error @below {{has 0 reductions for 1 results}}
  %r = affine.parallel (%i) = (0) to (4) -> f32 {
    affine.yield %x : f32
  }
  return
}

// -----

func.func @reduction_type(%x: f32) {
  // expected-error @below {{cannot reduce 'f32' by "addi"}}
  %r = affine.parallel (%i) = (0) to (4) reduce ("addi") -> f32 {
    affine.yield %x : f32
  }
  return
}

// -----

func.func @digit_count(%n: index) {
  // expected-error @below {{has 3 digits, but a basis of 1 needs as many or one more}}
  %r = affine.linearize_index [%n, %n, %n] by (2) : index
  return
}

// -----

func.func @missing_extent(%n: index) {
  // expected-error @below {{has 0 operands for 1 dynamic extents}}
  %r = "affine.delinearize_index"(%n) <{static_basis = array<i64: -9223372036854775808>}> : (index) -> index
  return
}

// -----

func.func @empty_extent(%n: index) {
  // expected-error @below {{needs positive extents, but has 0}}
  %r:2 = affine.delinearize_index %n into (0) : index, index
  return
}

// -----

func.func @variable_as_symbol(%m: memref<?xf32>) {
  // expected-note @below {{the value is defined here}}
  affine.for %i = 0 to 4 {
    // expected-error @below {{uses a value as a symbol that may vary}}
    %r = affine.load %m[symbol(%i)] : memref<?xf32>
  }
  return
}

// -----

func.func @variable_as_bound() {
  // expected-note @below {{the value is defined here}}
  affine.for %i = 0 to 4 {
    // expected-error @below {{uses a value as a symbol that may vary}}
    affine.for %j = 0 to %i {
    }
  }
  return
}

// -----

func.func @dimension_in_apply() {
  affine.for %i = 0 to 4 {
    // expected-note @below {{the value is defined here}}
    %d = affine.apply affine_map<(d0) -> (d0 + 1)>(%i)
    // expected-error @below {{uses a value as a symbol that may vary}}
    %r = affine.apply affine_map<()[s0] -> (s0)>()[%d]
  }
  return
}

// -----

func.func @square_in_set() {
  affine.for %i = 0 to 4 {
    // expected-note @below {{the value is defined here}}
    %d = arith.muli %i, %i : index
    // expected-error @below {{uses a value as a dimension that is not}}
    affine.if affine_set<(d0) : (d0 == 0)>(%d) {
    }
  }
  return
}

// -----

func.func @least_in_band() {
  affine.for %i = 0 to 4 {
    // expected-note @below {{the value is defined here}}
    %d = affine.min affine_map<(d0) -> (d0, 2)>(%i)
    // expected-error @below {{uses a value as a dimension that is not}}
    affine.parallel (%j) = (0) to (%d) {
    }
  }
  return
}

// -----

func.func @carried_subscript(%m: memref<?xf32>, %n: index, %x: f32) {
  // expected-note @below {{the value is defined here}}
  %r = affine.for %i = 0 to 4 iter_args(%a = %n) -> index {
    // expected-error @below {{uses a value as a dimension that is not}}
    affine.store %x, %m[%a] : memref<?xf32>
    affine.yield %a : index
  }
  return
}

// -----

func.func @unsafe_division(%m: memref<?xf32>, %n: index) {
  affine.for %i = 0 to 4 {
    // expected-note @below {{the value is defined here}}
    %d = arith.divsi %n, %n : index
    // expected-error @below {{uses a value as a dimension that is not}}
    affine.prefetch %m[%d], read, locality<1>, data : memref<?xf32>
  }
  return
}

// -----

func.func @varying_size(%m: memref<?xf32>, %n: index) {
  affine.for %i = 0 to 4 {
    %zero = arith.constant 0 : index
    %local = memref.alloc(%i) : memref<?xf32>
    // expected-note @below {{the value is defined here}}
    %d = memref.dim %local, %zero : memref<?xf32>
    // expected-error @below {{uses a value as a dimension that is not}}
    affine.dma_wait %m[%d], %n : memref<?xf32>
  }
  return
}

// -----

func.func @opaque_region(%n: index) {
  affine.for %i = 0 to 4 {
    // expected-note @below {{the value is defined here}}
    %d = scf.execute_region -> index {
      scf.yield %n : index
    }
    // expected-error @below {{uses a value as a symbol that may vary}}
    affine.for %j = 0 to %d {
    }
  }
  return
}

// -----

func.func @long_stride(%n: index) {
  affine.for %i = 0 to 4 {
    // expected-note @below {{the value is defined here}}
    %d = affine.for %j = 0 to %n step 2 iter_args(%a = %n) -> index {
      affine.yield %a : index
    }
    // expected-error @below {{uses a value as a symbol that may vary}}
    affine.for %j = 0 to %d {
    }
  }
  return
}

// -----

func.func @other_loop(%m: memref<?xf32>, %n: index) {
  // expected-note @below {{the value is defined here}}
  scf.for %i = %n to %n step %n {
    // expected-error @below {{uses a value as a dimension that is not}}
    affine.dma_start %m[0], %m[%i], %m[0], %n : memref<?xf32>, memref<?xf32>, memref<?xf32>
  }
  return
}
