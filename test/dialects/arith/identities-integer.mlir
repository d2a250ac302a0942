// RUN: terrace-opt %s --canonicalize | FileCheck %s

// CHECK-LABEL: @addi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @addi_neutral(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.addi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @subi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @subi_neutral(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.subi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @muli_neutral(
// CHECK-NEXT: return %arg0 :
func.func @muli_neutral(%x: i8) -> i8 {
  %c = arith.constant 1 : i8
  %r = arith.muli %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @divsi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @divsi_neutral(%x: i8) -> i8 {
  %c = arith.constant 1 : i8
  %r = arith.divsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @divui_neutral(
// CHECK-NEXT: return %arg0 :
func.func @divui_neutral(%x: i8) -> i8 {
  %c = arith.constant 1 : i8
  %r = arith.divui %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @ceildivsi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @ceildivsi_neutral(%x: i8) -> i8 {
  %c = arith.constant 1 : i8
  %r = arith.ceildivsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @ceildivui_neutral(
// CHECK-NEXT: return %arg0 :
func.func @ceildivui_neutral(%x: i8) -> i8 {
  %c = arith.constant 1 : i8
  %r = arith.ceildivui %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @floordivsi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @floordivsi_neutral(%x: i8) -> i8 {
  %c = arith.constant 1 : i8
  %r = arith.floordivsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @andi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @andi_neutral(%x: i8) -> i8 {
  %c = arith.constant -1 : i8
  %r = arith.andi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @ori_neutral(
// CHECK-NEXT: return %arg0 :
func.func @ori_neutral(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.ori %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @xori_neutral(
// CHECK-NEXT: return %arg0 :
func.func @xori_neutral(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.xori %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @shli_neutral(
// CHECK-NEXT: return %arg0 :
func.func @shli_neutral(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.shli %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @shrsi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @shrsi_neutral(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.shrsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @shrui_neutral(
// CHECK-NEXT: return %arg0 :
func.func @shrui_neutral(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.shrui %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @maxsi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @maxsi_neutral(%x: i8) -> i8 {
  %c = arith.constant -128 : i8
  %r = arith.maxsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @minsi_neutral(
// CHECK-NEXT: return %arg0 :
func.func @minsi_neutral(%x: i8) -> i8 {
  %c = arith.constant 127 : i8
  %r = arith.minsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @maxui_neutral(
// CHECK-NEXT: return %arg0 :
func.func @maxui_neutral(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.maxui %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @minui_neutral(
// CHECK-NEXT: return %arg0 :
func.func @minui_neutral(%x: i8) -> i8 {
  %c = arith.constant -1 : i8
  %r = arith.minui %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @muli_absorbing(
// CHECK-NEXT: arith.constant 0 : i8
// CHECK-NEXT: return
func.func @muli_absorbing(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.muli %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @andi_absorbing(
// CHECK-NEXT: arith.constant 0 : i8
// CHECK-NEXT: return
func.func @andi_absorbing(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.andi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @ori_absorbing(
// CHECK-NEXT: arith.constant -1 : i8
// CHECK-NEXT: return
func.func @ori_absorbing(%x: i8) -> i8 {
  %c = arith.constant -1 : i8
  %r = arith.ori %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @maxsi_absorbing(
// CHECK-NEXT: arith.constant 127 : i8
// CHECK-NEXT: return
func.func @maxsi_absorbing(%x: i8) -> i8 {
  %c = arith.constant 127 : i8
  %r = arith.maxsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @minsi_absorbing(
// CHECK-NEXT: arith.constant -128 : i8
// CHECK-NEXT: return
func.func @minsi_absorbing(%x: i8) -> i8 {
  %c = arith.constant -128 : i8
  %r = arith.minsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @maxui_absorbing(
// CHECK-NEXT: arith.constant -1 : i8
// CHECK-NEXT: return
func.func @maxui_absorbing(%x: i8) -> i8 {
  %c = arith.constant -1 : i8
  %r = arith.maxui %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @minui_absorbing(
// CHECK-NEXT: arith.constant 0 : i8
// CHECK-NEXT: return
func.func @minui_absorbing(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.minui %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @remsi_by_one(
// CHECK-NEXT: arith.constant 0 : i8
// CHECK-NEXT: return
func.func @remsi_by_one(%x: i8) -> i8 {
  %c = arith.constant 1 : i8
  %r = arith.remsi %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @remui_by_one(
// CHECK-NEXT: arith.constant 0 : i8
// CHECK-NEXT: return
func.func @remui_by_one(%x: i8) -> i8 {
  %c = arith.constant 1 : i8
  %r = arith.remui %x, %c : i8
  return %r : i8
}

// CHECK-LABEL: @andi_self(
// CHECK-NEXT: return %arg0 :
func.func @andi_self(%x: i8) -> i8 {
  %r = arith.andi %x, %x : i8
  return %r : i8
}

// CHECK-LABEL: @ori_self(
// CHECK-NEXT: return %arg0 :
func.func @ori_self(%x: i8) -> i8 {
  %r = arith.ori %x, %x : i8
  return %r : i8
}

// CHECK-LABEL: @maxsi_self(
// CHECK-NEXT: return %arg0 :
func.func @maxsi_self(%x: i8) -> i8 {
  %r = arith.maxsi %x, %x : i8
  return %r : i8
}

// CHECK-LABEL: @minui_self(
// CHECK-NEXT: return %arg0 :
func.func @minui_self(%x: i8) -> i8 {
  %r = arith.minui %x, %x : i8
  return %r : i8
}

// CHECK-LABEL: @splat(
// CHECK-NEXT: return %arg0 :
func.func @splat(%x: vector<4xi8>) -> vector<4xi8> {
  %c = arith.constant dense<0> : vector<4xi8>
  %r = arith.addi %x, %c : vector<4xi8>
  return %r : vector<4xi8>
}

// CHECK-LABEL: @subi_self(
// CHECK-NEXT: arith.constant dense<0>
// CHECK-NEXT: return
func.func @subi_self(%x: vector<2xi200>) -> vector<2xi200> {
  %r = arith.subi %x, %x : vector<2xi200>
  return %r : vector<2xi200>
}

// CHECK-LABEL: @xori_self(
// CHECK-NEXT: arith.constant 0 : index
// CHECK-NEXT: return
func.func @xori_self(%x: index) -> index {
  %r = arith.xori %x, %x : index
  return %r : index
}

// CHECK-LABEL: @shifted_zero(
// CHECK-NEXT: arith.constant 0 : i8
// CHECK-NEXT: return
func.func @shifted_zero(%x: i8) -> i8 {
  %c = arith.constant 0 : i8
  %r = arith.shli %c, %x : i8
  return %r : i8
}

// CHECK-LABEL: @subtract_then_add(
// CHECK-NEXT: return %arg0 :
func.func @subtract_then_add(%x: i8, %y: i8) -> i8 {
  %d = arith.subi %x, %y : i8
  %r = arith.addi %y, %d : i8
  return %r : i8
}

// CHECK-LABEL: @add_then_subtract(
// CHECK-NEXT: return %arg0 :
func.func @add_then_subtract(%x: i8, %y: i8) -> i8 {
  %s = arith.addi %y, %x : i8
  %r = arith.subi %s, %y : i8
  return %r : i8
}

// CHECK-LABEL: @subtract_difference(
// CHECK-NEXT: return %arg0 :
func.func @subtract_difference(%x: i8, %y: i8) -> i8 {
  %d = arith.subi %y, %x : i8
  %r = arith.subi %y, %d : i8
  return %r : i8
}

// CHECK-LABEL: @xori_twice(
// CHECK-NEXT: return %arg0 :
func.func @xori_twice(%x: i8, %y: i8) -> i8 {
  %d = arith.xori %x, %y : i8
  %r = arith.xori %y, %d : i8
  return %r : i8
}

// CHECK-LABEL: @andi_twice(
// CHECK-NEXT: %0 = arith.andi
// CHECK-NEXT: return %0
func.func @andi_twice(%x: i8, %y: i8) -> i8 {
  %d = arith.andi %x, %y : i8
  %r = arith.andi %d, %y : i8
  return %r : i8
}

// CHECK-LABEL: @and_complement(
// CHECK-NEXT: arith.constant 0 : i8
// CHECK-NEXT: return
func.func @and_complement(%x: i8) -> i8 {
  %c = arith.constant -1 : i8
  %n = arith.xori %x, %c : i8
  %r = arith.andi %n, %x : i8
  return %r : i8
}

// CHECK-LABEL: @multiply_then_divide(
// CHECK-NEXT: return %arg0 :
func.func @multiply_then_divide(%x: i8, %y: i8) -> i8 {
  %p = arith.muli %x, %y overflow<nsw> : i8
  %r = arith.divsi %p, %y : i8
  return %r : i8
}

// CHECK-LABEL: @offsets_lose_their_flags(
// CHECK-NEXT: arith.constant -56
// CHECK-NEXT: arith.addi %arg0, %c-56_i8 {note} : i8
func.func @offsets_lose_their_flags(%x: i8) -> i8 {
  %c = arith.constant 100 : i8
  %s = arith.addi %x, %c overflow<nsw> : i8
  %r = arith.addi %s, %c overflow<nsw> {note} : i8
  return %r : i8
}

// CHECK-LABEL: @offset_subtracted(
// CHECK-NEXT: arith.constant 13
// CHECK-NEXT: arith.subi %c13_i8, %arg0
func.func @offset_subtracted(%x: i8) -> i8 {
  %c = arith.constant 3 : i8
  %d = arith.constant 10 : i8
  %s = arith.subi %x, %c : i8
  %r = arith.subi %d, %s : i8
  return %r : i8
}

// CHECK-LABEL: @factors(
// CHECK-NEXT: arith.constant 9
// CHECK-NEXT: arith.muli %arg0, %c9_i8 : i8
func.func @factors(%x: i8) -> i8 {
  %c = arith.constant 3 : i8
  %p = arith.muli %c, %x : i8
  %r = arith.muli %p, %c overflow<nuw> : i8
  return %r : i8
}

// CHECK-LABEL: @add_negation(
// CHECK-NEXT: arith.subi %arg0, %arg1
func.func @add_negation(%x: i8, %y: i8) -> i8 {
  %c = arith.constant -1 : i8
  %n = arith.muli %y, %c : i8
  %r = arith.addi %n, %x : i8
  return %r : i8
}

// CHECK-LABEL: @unused_high_half(
// CHECK-NEXT: arith.muli %arg0, %arg1
func.func @unused_high_half(%x: i8, %y: i8) -> i8 {
  %r, %high = arith.mulsi_extended %x, %y : i8
  return %r : i8
}

// CHECK-LABEL: @carry_of_zero(
// CHECK-NEXT: arith.constant false
// CHECK-NEXT: return
func.func @carry_of_zero(%x: i8) -> i1 {
  %c = arith.constant 0 : i8
  %sum, %r = arith.addui_extended %x, %c : i8, i1
  return %r : i1
}

// CHECK-LABEL: @compare_self(
// CHECK-NEXT: arith.constant true
// CHECK-NEXT: return
func.func @compare_self(%x: i8) -> i1 {
  %r = arith.cmpi sle, %x, %x : i8
  return %r : i1
}

// CHECK-LABEL: @below_zero_unsigned(
// CHECK-NEXT: arith.constant false
// CHECK-NEXT: return
func.func @below_zero_unsigned(%x: i8) -> i1 {
  %c = arith.constant 0 : i8
  %r = arith.cmpi ult, %x, %c : i8
  return %r : i1
}

// CHECK-LABEL: @constant_goes_right(
// CHECK-NEXT: arith.constant 0
// CHECK-NEXT: arith.cmpi sgt, %arg0, %c0_i8
func.func @constant_goes_right(%x: i8) -> i1 {
  %c = arith.constant 0 : i8
  %r = arith.cmpi slt, %c, %x : i8
  return %r : i1
}

// CHECK-LABEL: @widened_condition(
// CHECK-NEXT: return %arg0 :
func.func @widened_condition(%x: i1) -> i1 {
  %c = arith.constant 0 : i8
  %w = arith.extui %x : i1 to i8
  %r = arith.cmpi ne, %w, %c : i8
  return %r : i1
}

// CHECK-LABEL: @negated_comparison(
// CHECK-NEXT: arith.cmpi uge, %arg0, %arg1
func.func @negated_comparison(%x: i8, %y: i8) -> i1 {
  %c = arith.constant true
  %t = arith.cmpi ult, %x, %y : i8
  %r = arith.xori %t, %c : i1
  return %r : i1
}

// CHECK-LABEL: @select_known(
// CHECK-NEXT: return %arg0 :
func.func @select_known(%x: memref<f32>, %y: memref<f32>) -> memref<f32> {
  %c = arith.constant true
  %r = arith.select %c, %x, %y : memref<f32>
  return %r : memref<f32>
}

// CHECK-LABEL: @select_equal_arms(
// CHECK-NEXT: return %arg0 :
func.func @select_equal_arms(%x: f32, %c: i1) -> f32 {
  %r = arith.select %c, %x, %x : f32
  return %r : f32
}

// CHECK-LABEL: @select_poison(
// CHECK-NEXT: return %arg0 :
func.func @select_poison(%x: f32, %c: i1) -> f32 {
  %p = ub.poison : f32
  %r = arith.select %c, %p, %x : f32
  return %r : f32
}

// CHECK-LABEL: @select_between_equals(
// CHECK-NEXT: return %arg0 :
func.func @select_between_equals(%x: i8, %y: i8) -> i8 {
  %c = arith.cmpi ne, %y, %x : i8
  %r = arith.select %c, %x, %y : i8
  return %r : i8
}

// CHECK-LABEL: @select_negated(
// CHECK-NEXT: arith.select %arg2, %arg1, %arg0
func.func @select_negated(%x: i8, %y: i8, %c: i1) -> i8 {
  %t = arith.constant true
  %n = arith.xori %c, %t : i1
  %r = arith.select %n, %x, %y : i8
  return %r : i8
}

// CHECK-LABEL: @widen_then_narrow(
// CHECK-NEXT: return %arg0 :
func.func @widen_then_narrow(%x: i8) -> i8 {
  %w = arith.extsi %x : i8 to i32
  %r = arith.trunci %w : i32 to i8
  return %r : i8
}

// CHECK-LABEL: @widen_then_narrow_less(
// CHECK-NEXT: arith.extui %arg0 : i8 to i16
func.func @widen_then_narrow_less(%x: i8) -> i16 {
  %w = arith.extui %x : i8 to i32
  %r = arith.trunci %w : i32 to i16
  return %r : i16
}

// CHECK-LABEL: @widen_twice(
// CHECK-NEXT: arith.extui %arg0 : i8 to i32
func.func @widen_twice(%x: i8) -> i32 {
  %w = arith.extui %x : i8 to i16
  %r = arith.extsi %w : i16 to i32
  return %r : i32
}

// CHECK-LABEL: @through_index(
// CHECK-NEXT: return %arg0 :
func.func @through_index(%x: i8) -> i8 {
  %w = arith.index_cast %x : i8 to index
  %r = arith.index_cast %w : index to i8
  return %r : i8
}

// The rest must stay as they are.

// CHECK-LABEL: @product_may_wrap(
// CHECK-NEXT: arith.muli
// CHECK-NEXT: arith.divsi
func.func @product_may_wrap(%x: i8, %y: i8) -> i8 {
  %p = arith.muli %x, %y overflow<nuw> : i8
  %r = arith.divsi %p, %y : i8
  return %r : i8
}

// CHECK-LABEL: @index_through_i32(
// CHECK-NEXT: arith.index_cast
// CHECK-NEXT: arith.index_cast
func.func @index_through_i32(%x: index) -> index {
  %n = arith.index_cast %x : index to i32
  %r = arith.index_cast %n : i32 to index
  return %r : index
}

// CHECK-LABEL: @i128_through_index(
// CHECK-NEXT: arith.index_castui
// CHECK-NEXT: arith.index_castui
func.func @i128_through_index(%x: i128) -> i128 {
  %n = arith.index_castui %x : i128 to index
  %r = arith.index_castui %n : index to i128
  return %r : i128
}

// CHECK-LABEL: @sign_then_zeros(
// CHECK-NEXT: arith.extsi
// CHECK-NEXT: arith.extui
func.func @sign_then_zeros(%x: i8) -> i32 {
  %w = arith.extsi %x : i8 to i16
  %r = arith.extui %w : i16 to i32
  return %r : i32
}

// CHECK-LABEL: @some_lanes_zero(
// CHECK-NEXT: arith.constant
// CHECK-NEXT: arith.addi
func.func @some_lanes_zero(%x: vector<2xi8>) -> vector<2xi8> {
  %c = arith.constant dense<[0, 1]> : vector<2xi8>
  %r = arith.addi %x, %c : vector<2xi8>
  return %r : vector<2xi8>
}

// CHECK-LABEL: @no_constant_of_dynamic_shape(
// CHECK-NEXT: arith.subi
func.func @no_constant_of_dynamic_shape(%x: tensor<?xi8>) -> tensor<?xi8> {
  %r = arith.subi %x, %x : tensor<?xi8>
  return %r : tensor<?xi8>
}
