// RUN: terrace-opt %s --copy-propagation -o %t
// RUN: FileCheck %s < %t
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --copy-propagation | terrace run --interpret | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: @copies
func.func @copies(%x: i32, %y: i32, %n: index) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %kept = quad.register : !quad.reg<i32>
  %changed = quad.register : !quad.reg<i32>
  quad.set %kept = %x : i32
  quad.set %changed = %x : i32
  // CHECK: %[[LOOP:.*]]:3 = scf.for
  %r:3 = scf.for %i = %zero to %n step %one iter_args(%same = %x, %a = %x, %b = %y) -> (i32, i32, i32) {
    %read = quad.get %kept : i32
    quad.set %changed = %b : i32
    scf.yield %read, %b, %a : i32, i32, i32
  }
  // CHECK: vector.print %arg0
  // OUT: 4
  vector.print %r#0 : i32
  // CHECK: vector.print %[[LOOP]]#1
  // OUT-NEXT: 7
  vector.print %r#1 : i32
  // CHECK: quad.get
  %last = quad.get %changed : i32
  // OUT-NEXT: 7
  vector.print %last : i32
  // The original is hidden in the region.
  // CHECK: %[[HIDDEN:.*]] = scf.execute_region
  // CHECK: vector.print %[[HIDDEN]]
  %hidden = scf.execute_region -> i32 {
    %sum = arith.addi %x, %y : i32
    scf.yield %sum : i32
  }
  // OUT-NEXT: 11
  vector.print %hidden : i32
  return
}

func.func @main() {
  %x = arith.constant 4 : i32
  %y = arith.constant 7 : i32
  %n = arith.constant 3 : index
  call @copies(%x, %y, %n) : (i32, i32, index) -> ()
  return
}
