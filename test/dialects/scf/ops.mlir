// RUN: %roundtrip %s --allow-unregistered-dialect
// RUN: %same-as-mlir %s --allow-unregistered-dialect

func.func @counted(%n: index, %byte: i8, %x: f32) {
  scf.for %i = %n to %n step %n {} {tag}
  scf.for unsigned %i = %byte to %byte step %byte : i8 {
    scf.yield
  }
  %pair:2 = scf.for %i = %byte to %byte step %byte iter_args(%a = %x, %b = %n) -> (f32, index) : i8 {
    scf.yield {tag} %a, %b : f32, index
  }
  %one = scf.for %i = %n to %n step %n iter_args(%a = %x) -> f32 {
    scf.yield %a : f32
  }
  return
}

func.func @conditional(%holds: i1, %n: index, %x: f32) {
  scf.if %holds {}
  scf.if %holds {} else {} {tag}
  %one = scf.if %holds -> f32 {
    scf.yield %x : f32
  } else {
    scf.yield %x : f32
  }
  scf.index_switch %n {tag} case -3 { scf.yield } case 1099511627776 { scf.yield } default {}
  %pair:2 = scf.index_switch %n -> f32, i1 default {
    scf.yield %x, %holds : f32, i1
  }
  return
}

func.func @until(%holds: i1, %n: index, %x: f32) {
  scf.while () : () -> () { scf.condition(%holds) {tag} } do { scf.yield } attributes {tag}
  %last = scf.while (%i = %n, %again = %holds) : (index, i1) -> (f32) {
    scf.condition(%again) %x : f32
  } do {
  ^body(%y: f32):
    scf.yield %n, %holds : index, i1
  }
  return
}

func.func @once(%holds: i1, %x: f32) {
  scf.execute_region no_inline { scf.yield } {tag}
  %one = scf.execute_region -> f32 {
    cf.cond_br %holds, ^early, ^late(%x : f32)
  ^early:
    scf.yield %x : f32
  ^late(%y: f32):
    scf.yield %y : f32
  }
  return
}

func.func @parallel(%n: index, %x: f32) {
  scf.parallel (%i, %j) = (%n, %n) to (%n, %n) step (%n, %n) {} {tag}
  %pair:2 = scf.parallel (%i) = (%n) to (%n) step (%n) init (%x, %n) -> (f32, index) {
    scf.reduce(%x, %i : f32, index) {
    ^combine(%total: f32, %next: f32):
      scf.reduce.return %next {tag} : f32
    }, {
    ^combine(%total: index, %next: index):
      scf.reduce.return %total : index
    } {tag}
  }
  return
}

func.func @forall(%n: index, %tensor: tensor<4xf32>) {
  scf.forall () in () {}
  scf.forall (%i, %j) in (%n, 4) {} {mapping = [#gpu.thread<y>, #gpu.thread<x>]}
  scf.forall (%i, %j) = (0, 0) to (%n, 4) step (1, 1) {
    scf.forall.in_parallel {}
  }
  scf.forall (%i, %j) = (%n, -1) to (8, %n) step (2, %n) {} {tag}
  %filled = scf.forall (%i) in (4) shared_outs(%shared = %tensor) -> tensor<4xf32> {}
  return
}
