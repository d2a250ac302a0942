// RUN: terrace-opt %s --split-input-file --verify-diagnostics

func.func @signed_constant() {
  // expected-error@+1 {{only a signless one}}
  %0 = arith.constant 1 : si32
  return
}

// -----

func.func @string_constant() {
  // expected-error@+1 {{only a number or the elements}}
  %0 = arith.constant "one" : i32
  return
}

// -----

func.func @scalable_constant() {
  // expected-error@+1 {{all lanes of a scalable vector}}
  %0 = arith.constant dense<[1, 2]> : vector<[2]xi32>
  return
}

// -----

func.func @constant_of_another_type() {
  // expected-error@+1 {{'result' must be 'i8'}}
  %0 = "arith.constant"() <{value = 1 : i8}> : () -> i32
  return
}

// -----

func.func @integer_op_on_floats(%a: f32) {
  // expected-error@+1 {{must be a signless integer or an index}}
  %0 = arith.addi %a, %a : f32
  return
}

// -----

func.func @float_op_on_integers(%a: i32) {
  // expected-error@+1 {{must be a float}}
  %0 = arith.mulf %a, %a : i32
  return
}

// -----

func.func @mixed_widths(%a: i32, %b: i8) {
  // expected-error@+1 {{'rhs' must be 'i32'}}
  %0 = "arith.andi"(%a, %b) : (i32, i8) -> i32
  return
}

// -----

func.func @unknown_flag(%a: i32) {
  // expected-error@+1 {{one of nsw, nuw, none}}
  %0 = arith.addi %a, %a overflow<wrap> : i32
  return
}

// -----

func.func @no_flags(%a: f32) {
  // expected-error@+1 {{one of reassoc, nnan}}
  %0 = arith.negf %a fastmath<> : f32
  return
}

// -----

func.func @flags_of_another_kind(%a: i32) {
  // expected-error@+1 {{must be a #arith.overflow<...>}}
  %0 = "arith.addi"(%a, %a) <{overflowFlags = #arith.fastmath<fast>}> : (i32, i32) -> i32
  return
}

// -----

func.func @unknown_predicate(%a: i32) {
  // expected-error@+1 {{one of eq, ne, slt}}
  %0 = arith.cmpi olt, %a, %a : i32
  return
}

// -----

func.func @predicate_out_of_range(%a: i32) {
  // expected-error@+1 {{must be an i64 that stands for}}
  %0 = "arith.cmpi"(%a, %a) <{predicate = 10}> : (i32, i32) -> i1
  return
}

// -----

func.func @narrow_predicate(%a: f32) {
  // expected-error@+1 {{must be an i64 that stands for}}
  %0 = "arith.cmpf"(%a, %a) <{predicate = 1 : i32}> : (f32, f32) -> i1
  return
}

// -----

func.func @carry_of_another_shape(%a: vector<2xi8>) {
  // expected-error@+1 {{'overflow' must be 'vector<2xi1>'}}
  %0:2 = arith.addui_extended %a, %a : vector<2xi8>, i1
  return
}

// -----

func.func @extension_to_same_width(%a: i32) {
  // expected-error@+1 {{the result must be wider}}
  %0 = arith.extsi %a : i32 to i32
  return
}

// -----

func.func @extension_of_index(%a: index) {
  // expected-error@+1 {{must be a signless integer,}}
  %0 = arith.extui %a : index to i128
  return
}

// -----

func.func @float_extension_to_same_width(%a: f16) {
  // expected-error@+1 {{the result must be wider}}
  %0 = arith.extf %a : f16 to bf16
  return
}

// -----

func.func @widening_truncation(%a: i8) {
  // expected-error@+1 {{the result must be narrower}}
  %0 = arith.trunci %a : i8 to i16
  return
}

// -----

func.func @widening_scaled_truncation(%a: f16) {
  // expected-error@+1 {{the result must be narrower}}
  %0 = arith.scaling_truncf %a, %a : f16, f16 to f32
  return
}

// -----

func.func @bitcast_of_another_width(%a: i32) {
  // expected-error@+1 {{the widths must be equal}}
  %0 = arith.bitcast %a : i32 to f64
  return
}

// -----

func.func @index_cast_without_index(%a: i32) {
  // expected-error@+1 {{exactly one must be an index}}
  %0 = arith.index_cast %a : i32 to i64
  return
}

// -----

func.func @cast_to_other_lanes(%a: vector<2xi32>) {
  // expected-error@+1 {{same shape}}
  %0 = arith.sitofp %a : vector<2xi32> to vector<3xf32>
  return
}

// -----

func.func @cast_that_forgets_a_size(%a: tensor<2xf32>) {
  // expected-error@+1 {{same sizes and encoding}}
  %0 = arith.fptosi %a : tensor<2xf32> to tensor<?xi32>
  return
}

// -----

func.func @cast_of_unknown_rank(%a: tensor<*xi8>) {
  // expected-error@+1 {{the rank must be known}}
  %0 = arith.extsi %a : tensor<*xi8> to tensor<*xi16>
  return
}

// -----

func.func @scaling_that_broadcasts(%a: f16, %s: vector<2xf16>) {
  // expected-error@+1 {{only the type of the elements may change}}
  %0 = arith.scaling_extf %a, %s : f16, vector<2xf16> to vector<2xf32>
  return
}

// -----

func.func @mask_of_another_size(%c: tensor<?xi1>, %a: tensor<2xi8>) {
  // expected-error@+1 {{cannot choose the lanes}}
  %0 = arith.select %c, %a, %a : tensor<?xi1>, tensor<2xi8>
  return
}
