// RUN: terrace-opt %s --apply-rules=rules=propagate-constants,fold-constants,propagate-copies,remove-dead-assignments \
// RUN:   --validate-each | FileCheck %s

// CHECK-LABEL: @same_on_both_ways
// CHECK-NEXT: %[[NINE:.*]] = arith.constant 9 : i32
// CHECK-NEXT: return %[[NINE]]
func.func @same_on_both_ways(%c: i1) -> i32 {
  %r = quad.register : !quad.reg<i32>
  scf.if %c {
    %three = arith.constant 3 : i32
    quad.set %r = %three : i32
  } else {
    %three = arith.constant 3 : i32
    quad.set %r = %three : i32
  }
  %read = quad.get %r : i32
  %square = arith.muli %read, %read : i32
  return %square : i32
}

// CHECK-LABEL: @differs_on_a_later_trip
// CHECK: scf.for
// CHECK-NEXT: quad.get
func.func @differs_on_a_later_trip(%x: i32) {
  %c0 = arith.constant 0 : i32
  %c1 = arith.constant 1 : i32
  %c3 = arith.constant 3 : i32
  %r = quad.register : !quad.reg<i32>
  quad.set %r = %c0 : i32
  scf.for %i = %c0 to %c3 step %c1 : i32 {
    %read = quad.get %r : i32
    vector.print %read : i32
    quad.set %r = %x : i32
  }
  return
}

// The register holds the value, but the value cannot be seen where it is read.
// CHECK-LABEL: @hidden
// CHECK: quad.get
func.func @hidden(%x: i32) -> i32 {
  %r = quad.register : !quad.reg<i32>
  scf.execute_region {
    %square = arith.muli %x, %x : i32
    quad.set %r = %square : i32
    scf.yield
  }
  %read = quad.get %r : i32
  return %read : i32
}

// CHECK-LABEL: @passed_round
// CHECK-SAME: (%[[X:.*]]: i32)
// CHECK: vector.print %[[X]]
// CHECK: return %[[X]]
func.func @passed_round(%x: i32) -> i32 {
  %last = affine.for %i = 0 to 3 iter_args(%held = %x) -> i32 {
    vector.print %held : i32
    affine.yield %held : i32
  }
  return %last : i32
}

// CHECK-LABEL: @trap_stays
// CHECK: arith.divsi
func.func @trap_stays() -> i32 {
  %c0 = arith.constant 0 : i32
  %quotient = arith.divsi %c0, %c0 : i32
  return %quotient : i32
}

// CHECK-LABEL: @endless_stays
// CHECK: scf.while
func.func @endless_stays(%c: i1) {
  scf.while : () -> () {
    scf.condition(%c)
  } do {
    scf.yield
  }
  return
}
