// RUN: terrace-opt %s --split-input-file --verify-diagnostics

func.func @branch_count(%w: i32) {
  // expected-error @+1 {{passes 1 values to successor #0, which takes 0}}
  cf.br ^end(%w : i32)
^end:
  return
}

// -----

func.func @branch_type(%c: i1, %w: i32, %x: f32) {
  // expected-error @+1 {{passes 'i32' as argument #0 of successor #1}}
  cf.cond_br %c, ^end(%x : f32), ^end(%w : i32)
^end(%y: f32):
  return
}

// -----

func.func @one_weight(%c: i1) {
  // expected-error @+1 {{has 1 weights for 2 successors}}
  cf.cond_br %c weights([3]), ^end, ^end
^end:
  return
}

// -----

func.func @zero_weights(%c: i1) {
  // expected-error @+1 {{needs a weight other than zero}}
  cf.cond_br %c weights([0, 0]), ^end, ^end
^end:
  return
}

// -----

func.func @switch_on_index(%n: index) {
  // expected-error @+1 {{a switch needs an integer, not 'index'}}
  cf.switch %n : index, [default: ^end]
^end:
  return
}

// -----

func.func @switch_without_default(%w: i32) {
  // expected-error @+1 {{expected 'default'}}
  cf.switch %w : i32, [1: ^end]
^end:
  return
}

// -----

func.func @case_too_large(%w: i32) {
  // expected-error @+1 {{does not fit in 64 bits}}
  cf.switch %w : i32, [default: ^end, 99999999999999999999: ^end]
^end:
  return
}

// -----

func.func @case_operands(%w: i32, %x: f32) {
  // expected-error @+1 {{passes 1 values to successor #2, which takes 0}}
  cf.switch %w : i32, [default: ^end, 1: ^end, 2: ^end(%x : f32)]
^end:
  return
}

// -----

func.func @case_type(%w: i32) {
  // expected-error @+1 {{needs elements of 'i32' in 'case_values'}}
  "cf.switch"(%w)[^end, ^end] <{case_operand_segments = array<i32: 0>, case_values = dense<1> : vector<1xi8>,
      operandSegmentSizes = array<i32: 1, 0, 0>}> : (i32) -> ()
^end:
  return
}

// -----

func.func @case_count(%w: i32) {
  // expected-error @+1 {{has 2 values for 1 cases}}
  "cf.switch"(%w)[^end, ^end] <{case_operand_segments = array<i32: 0>, case_values = dense<1> : vector<2xi32>,
      operandSegmentSizes = array<i32: 1, 0, 0>}> : (i32) -> ()
^end:
  return
}

// -----

func.func @case_segments(%w: i32) {
  // expected-error @+1 {{needs 'case_operand_segments' to share out the operands}}
  "cf.switch"(%w)[^end, ^end] <{case_operand_segments = array<i32: 2>, case_values = dense<1> : vector<1xi32>,
      operandSegmentSizes = array<i32: 1, 0, 0>}> : (i32) -> ()
^end:
  return
}

// -----

func.func @case_too_wide(%huge: i256) {
  // expected-error @+1 {{cannot have cases for an integer of more than 128 bits}}
  cf.switch %huge : i256, [default: ^end, 1: ^end]
^end:
  return
}

// -----

func.func @assert_message(%c: i1) {
  // expected-error @+1 {{attribute 'msg' must be a string}}
  "cf.assert"(%c) <{msg = 3}> : (i1) -> ()
  return
}
