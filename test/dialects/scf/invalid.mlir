// RUN: terrace-opt %s --split-input-file --verify-diagnostics --allow-unregistered-dialect

func.func @for_float(%x: f32) {
  // expected-error @+1 {{must be a signless integer or an index}}
  scf.for %i = %x to %x step %x : f32 {}
  return
}

// -----

func.func @for_mixed_bounds(%n: index, %w: i32) {
  // expected-error @+1 {{'step' must be 'index' to match 'lower'}}
  "scf.for"(%n, %n, %w) ({
  ^body(%i: index):
    scf.yield
  }) : (index, index, i32) -> ()
  return
}

// -----

func.func @for_no_variable(%n: index) {
  // expected-error @+1 {{has 0 induction variables, but needs 1}}
  "scf.for"(%n, %n, %n) ({ scf.yield }) : (index, index, index) -> ()
  return
}

// -----

func.func @for_variable_type(%n: index) {
  // expected-error @+1 {{induction variable #0 is 'i32', but must be 'index'}}
  "scf.for"(%n, %n, %n) ({
  ^body(%i: i32):
    scf.yield
  }) : (index, index, index) -> ()
  return
}

// -----

func.func @for_no_result(%n: index, %x: f32) {
  // expected-error @+1 {{passes 1 values to its results, of which there are 0}}
  "scf.for"(%n, %n, %n, %x) ({
  ^body(%i: index, %a: f32):
    scf.yield %a : f32
  }) : (index, index, index, f32) -> ()
  return
}

// -----

func.func @empty_for_is_checked_too(%n: index, %x: f32) {
  // expected-error @+1 {{passes 'f32' to the arguments of region #0, where 'i32' is wanted}}
  %r = "scf.for"(%n, %n, %n, %x) ({
  ^body(%i: index, %a: i32):
    scf.yield %a : i32
  }) : (index, index, index, f32) -> f32
  return
}

// -----

func.func @for_yield_type(%n: index, %x: f32) {
  // expected-error @+1 {{passes 'index' to the arguments of region #0, where 'f32' is wanted}}
  %r = scf.for %i = %n to %n step %n iter_args(%a = %x) -> f32 {
    // expected-note @+1 {{the values come from here}}
    scf.yield %i : index
  }
  return
}

// -----

func.func @if_without_else(%c: i1, %x: f32) {
  // expected-error @+1 {{has results, so it needs an 'else' region}}
  %r = scf.if %c -> f32 {
    scf.yield %x : f32
  }
  return
}

// -----

func.func @if_yield_count(%c: i1, %x: f32) {
  // expected-error @+1 {{passes 1 values to its results, of which there are 0}}
  scf.if %c {
  } else {
    // expected-note @+1 {{the values come from here}}
    scf.yield %x : f32
  }
  return
}

// -----

func.func @if_argument(%c: i1) {
  // expected-error @+1 {{allows no arguments on its regions}}
  scf.if %c {
  ^then(%a: f32):
    scf.yield
  }
  return
}

// -----

func.func @stray_yield() {
  "other.region"() ({
    // expected-error @+1 {{must be directly inside}}
    scf.yield
  }) : () -> ()
  return
}

// -----

func.func @while_without_condition() {
  // expected-error @+1 {{must end its first region with 'scf.condition'}}
  scf.while : () -> () { scf.yield } do { scf.yield }
  return
}

// -----

func.func @while_without_yield(%c: i1) {
  // expected-error @+1 {{must end its second region with 'scf.yield'}}
  scf.while : () -> () { scf.condition(%c) } do { scf.condition(%c) }
  return
}

// -----

func.func @while_after_arguments(%c: i1, %x: f32) {
  // expected-error @+1 {{passes 1 values to the arguments of region #1, of which there are 0}}
  %r = scf.while : () -> f32 {
    // expected-note @+1 {{the values come from here}}
    scf.condition(%c) %x : f32
  } do {
    scf.yield
  }
  return
}

// -----

func.func @while_yield_type(%c: i1, %x: f32) {
  // expected-error @+1 {{passes 'i1' to the arguments of region #0, where 'f32' is wanted}}
  scf.while (%a = %x) : (f32) -> () {
    scf.condition(%c)
  } do {
    // expected-note @+1 {{the values come from here}}
    scf.yield %c : i1
  }
  return
}

// -----

func.func @execute_nothing() {
  // expected-error @+1 {{needs a block to run}}
  scf.execute_region {}
  return
}

// -----

func.func @execute_yield_type(%c: i1, %x: f32) {
  // expected-error @+1 {{passes 'i1' to its results, where 'f32' is wanted}}
  %r = scf.execute_region -> f32 {
    cf.cond_br %c, ^wrong, ^right
  ^wrong:
    // expected-note @+1 {{the values come from here}}
    scf.yield %c : i1
  ^right:
    scf.yield %x : f32
  }
  return
}

// -----

func.func @switch_repeats(%n: index) {
  // expected-error @+1 {{has more than one case for 4}}
  scf.index_switch %n case 4 { scf.yield } case 1 { scf.yield } case 4 { scf.yield } default {}
  return
}

// -----

func.func @switch_regions(%n: index) {
  // expected-error @+1 {{has 1 cases, but 0 regions for them}}
  "scf.index_switch"(%n) <{cases = array<i64: 1>}> ({ scf.yield }) : (index) -> ()
  return
}

// -----

func.func @switch_empty_case(%n: index) {
  // expected-error @+1 {{must have exactly one block}}
  scf.index_switch %n case 4 {} default {}
  return
}

// -----

func.func @switch_yield_count(%n: index, %x: f32) {
  // expected-error @+1 {{passes 0 values to its results, of which there are 1}}
  %r = scf.index_switch %n -> f32 case 4 {
    // expected-note @+1 {{the values come from here}}
    scf.yield
  } default {
    scf.yield %x : f32
  }
  return
}

// -----

func.func @parallel_no_dimensions() {
  // expected-error @+1 {{needs one or more dimensions}}
  scf.parallel () = () to () step () {}
  return
}

// -----

func.func @parallel_short_list(%n: index) {
  // expected-error @+1 {{expected 2 values, one for each induction variable}}
  scf.parallel (%i, %j) = (%n, %n) to (%n) step (%n, %n) {}
  return
}

// -----

func.func @parallel_uneven_lists(%n: index) {
  // expected-error @+1 {{each with two bounds and a step}}
  "scf.parallel"(%n, %n) <{operandSegmentSizes = array<i32: 0, 1, 1, 0>}> ({
  ^body(%i: index):
    scf.reduce
  }) : (index, index) -> ()
  return
}

// -----

func.func @parallel_step(%n: index) {
  %back = arith.constant -2 : index
  // expected-error @+1 {{has a step of -2}}
  scf.parallel (%i) = (%n) to (%n) step (%back) {}
  return
}

// -----

func.func @parallel_variables(%n: index) {
  // expected-error @+1 {{has 2 induction variables, but needs 1}}
  "scf.parallel"(%n, %n, %n) <{operandSegmentSizes = array<i32: 1, 1, 1, 0>}> ({
  ^body(%i: index, %j: index):
    scf.reduce
  }) : (index, index, index) -> ()
  return
}

// -----

func.func @parallel_initial_values(%n: index, %x: f32) {
  // expected-error @+1 {{passes 1 values to its results, of which there are 0}}
  "scf.parallel"(%n, %n, %n, %x) <{operandSegmentSizes = array<i32: 1, 1, 1, 1>}> ({
  ^body(%i: index):
    scf.reduce
  }) : (index, index, index, f32) -> ()
  return
}

// -----

func.func @parallel_without_reduction(%n: index, %x: f32) {
  // expected-error @+1 {{has 0 reduced values, but needs 1}}
  %r = scf.parallel (%i) = (%n) to (%n) step (%n) init (%x) -> f32 {
    scf.reduce
  }
  return
}

// -----

func.func @reduce_regions(%n: index, %x: f32) {
  %r = scf.parallel (%i) = (%n) to (%n) step (%n) init (%x) -> f32 {
    // expected-error @+1 {{has 0 regions for 1 operands}}
    scf.reduce(%x : f32)
  }
  return
}

// -----

func.func @reduce_arguments(%n: index, %x: f32) {
  %r = scf.parallel (%i) = (%n) to (%n) step (%n) init (%x) -> f32 {
    // expected-error @+1 {{has 1 region arguments, but needs 2}}
    scf.reduce(%x : f32) {
    ^combine(%a: f32):
      scf.reduce.return %a : f32
    }
  }
  return
}

// -----

func.func @reduce_terminator(%n: index, %x: f32) {
  %r = scf.parallel (%i) = (%n) to (%n) step (%n) init (%x) -> f32 {
    // expected-error @+1 {{must end its regions with 'scf.reduce.return'}}
    scf.reduce(%x : f32) {
    ^combine(%a: f32, %b: f32):
      "other.end"() : () -> ()
    }
  }
  return
}

// -----

func.func @reduce_return_type(%n: index, %x: f32) {
  %r = scf.parallel (%i) = (%n) to (%n) step (%n) init (%x) -> f32 {
    scf.reduce(%x : f32) {
    ^combine(%a: f32, %b: f32):
      // expected-error @+1 {{operand #0 is 'index', but must be 'f32'}}
      scf.reduce.return %i : index
    }
  }
  return
}

// -----

func.func @forall_rank() {
  // expected-error @+1 {{has 1 dimensions, but 2 in 'staticLowerBound'}}
  scf.forall (%i, %j) in (4) {}
  return
}

// -----

func.func @forall_missing_operand() {
  // expected-error @+1 {{needs an operand for each dynamic entry of 'staticStep'}}
  "scf.forall"() <{operandSegmentSizes = array<i32: 0, 0, 0, 0>, staticLowerBound = array<i64: 0>,
      staticUpperBound = array<i64: 4>, staticStep = array<i64: -9223372036854775808>}> ({
  ^body(%i: index):
    scf.forall.in_parallel {}
  }) : () -> ()
  return
}

// -----

func.func @forall_variable_type() {
  // expected-error @+1 {{induction variable #0 is 'i32'}}
  "scf.forall"() <{operandSegmentSizes = array<i32: 0, 0, 0, 0>, staticLowerBound = array<i64: 0>,
      staticUpperBound = array<i64: 4>, staticStep = array<i64: 1>}> ({
  ^body(%i: i32):
    scf.forall.in_parallel {}
  }) : () -> ()
  return
}

// -----

func.func @forall_extra_argument() {
  // expected-error @+1 {{passes 1 values to the arguments of region #0, of which there are 2}}
  "scf.forall"() <{operandSegmentSizes = array<i32: 0, 0, 0, 0>, staticLowerBound = array<i64: 0>,
      staticUpperBound = array<i64: 4>, staticStep = array<i64: 1>}> ({
  ^body(%i: index, %j: index):
    scf.forall.in_parallel {}
  }) : () -> ()
  return
}

// -----

func.func @forall_scalar_output(%x: f32) {
  // expected-error @+1 {{must be a tensor of known rank}}
  %r = scf.forall (%i) in (4) shared_outs(%o = %x) -> f32 {}
  return
}

// -----

func.func @forall_mapping_kind() {
  // expected-error @+1 {{can only be mapped to a dialect's attributes}}
  scf.forall (%i) in (4) {} {mapping = [0]}
  return
}

// -----

func.func @forall_mapping_size() {
  // expected-error @+1 {{must map all its dimensions, or none}}
  scf.forall (%i, %j) in (4, 4) {} {mapping = [#gpu.thread<x>]}
  return
}

// -----

func.func @in_parallel_contents() {
  scf.forall (%i) in (4) {
    // expected-error @+1 {{may hold only writes to the outputs, not 'arith.addi'}}
    scf.forall.in_parallel {
      %twice = arith.addi %i, %i : index
    }
  }
  return
}
