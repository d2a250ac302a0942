// RUN: terrace-opt %s --canonicalize | FileCheck %s

func.func private @use(index)

// CHECK-LABEL: @all_gone
// CHECK-NOT: scf.
// CHECK-COUNT-7: call @use(%c2)
// CHECK-NEXT: return
func.func @all_gone(%n: index) {
  %true = arith.constant true
  %false = arith.constant false
  %two = arith.constant 2 : index
  %four = arith.constant 4 : index
  scf.for %i = %n to %n step %two { func.call @use(%n) : (index) -> () }
  scf.for %i = %four to %two step %n { func.call @use(%n) : (index) -> () }
  scf.parallel (%i, %j) = (%two, %four) to (%n, %two) step (%two, %two) { func.call @use(%n) : (index) -> () }
  scf.for %i = %two to %four step %four { func.call @use(%i) : (index) -> () }
  scf.parallel (%i) = (%two) to (%four) step (%two) { func.call @use(%i) : (index) -> () }
  scf.forall (%i, %j) in (%n, 0) { func.call @use(%n) : (index) -> () }
  scf.forall (%i) = (2) to (%four) step (3) { func.call @use(%i) : (index) -> () }
  %tested = scf.while (%i = %two) : (index) -> index {
    scf.condition(%false) %i : index
  } do {
  ^never(%i: index):
    func.call @use(%n) : (index) -> ()
    scf.yield %n : index
  }
  func.call @use(%tested) : (index) -> ()
  scf.if %true { func.call @use(%two) : (index) -> () } else { func.call @use(%n) : (index) -> () }
  scf.index_switch %n default { func.call @use(%two) : (index) -> () }
  scf.execute_region {
    func.call @use(%two) : (index) -> ()
    scf.yield
  }
  return
}

// CHECK-LABEL: @kept
func.func @kept(%n: index, %holds: i1) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %negative = arith.constant -1 : index
  // CHECK: scf.for unsigned
  scf.for unsigned %i = %zero to %negative step %one { func.call @use(%i) : (index) -> () }
  // Its stack memory must not outlive it.
  // CHECK: scf.for
  scf.for %i = %zero to %one step %one {
    %cell = memref.alloca() : memref<index>
    memref.store %i, %cell[] : memref<index>
  }
  // CHECK: scf.execute_region no_inline
  scf.execute_region no_inline {
    func.call @use(%n) : (index) -> ()
    scf.yield
  }
  // CHECK: scf.execute_region {
  scf.execute_region {
    cf.cond_br %holds, ^call, ^end
  ^call:
    func.call @use(%n) : (index) -> ()
    cf.br ^end
  ^end:
    scf.yield
  }
  return
}

// A module's values may be defined in circles, and then there is nothing to replace them by.
// CHECK: scf.if
// CHECK: scf.for
%true = arith.constant true
%own = scf.if %true -> index { scf.yield %own : index } else { scf.yield %own : index }
%carried = scf.for %i = %own to %own step %own iter_args(%a = %carried) -> index { scf.yield %a : index }
func.call @use(%carried) : (index) -> ()
