// RUN: terrace-opt %s --sccp -o %t
// RUN: terrace-opt %s --allow-unregistered-dialect --sccp --validate-each --validate-trials=8 -o /dev/null
// RUN: FileCheck %s < %t
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --sccp | terrace run --interpret | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: @circular
// CHECK: return %c1_i32
func.func @circular(%n: i32) -> i32 {
  %one = arith.constant 1 : i32
  cf.br ^head(%one, %one : i32, i32)
^head(%x: i32, %i: i32):
  %same = arith.cmpi eq, %x, %one : i32
  cf.cond_br %same, ^latch(%x : i32), ^latch(%n : i32)
^latch(%y: i32):
  %next = arith.addi %i, %one : i32
  %again = arith.cmpi slt, %next, %n : i32
  cf.cond_br %again, ^head(%y, %next : i32, i32), ^end
^end:
  return %y : i32
}

// The factor is the same in every call, the recursive one too; the count is not.
// CHECK-LABEL: @square
// CHECK-NOT: muli
// CHECK: arith.subi %arg1
// CHECK: return %c9_i32
func.func private @square(%factor: i32, %count: i32) -> i32 {
  %one = arith.constant 1 : i32
  %more = arith.cmpi sgt, %count, %one : i32
  %result = scf.if %more -> i32 {
    %less = arith.subi %count, %one : i32
    %inner = func.call @square(%factor, %less) : (i32, i32) -> i32
    scf.yield %inner : i32
  } else {
    %product = arith.muli %factor, %factor : i32
    scf.yield %product : i32
  }
  return %result : i32
}

// CHECK-LABEL: @escapes
// CHECK-NEXT: return %arg0
func.func private @escapes(%x: i32) -> i32 {
  return %x : i32
}

func.func @apply(%f: (i32) -> i32, %x: i32) -> i32 {
  %y = call_indirect %f(%x) : (i32) -> i32
  return %y : i32
}

// CHECK-LABEL: @in_register
// CHECK-NOT: quad.get
// CHECK: return %c5_i32
func.func @in_register() -> i32 {
  %five = arith.constant 5 : i32
  %reg = quad.register : !quad.reg<i32>
  quad.set %reg = %five : i32
  %x = quad.get %reg : i32
  return %x : i32
}

// CHECK-LABEL: @main
// CHECK: call @square
// CHECK-NEXT: vector.print %c9_i32
func.func @main() {
  %three = arith.constant 3 : i32
  %a = call @circular(%three) : (i32) -> i32
  // OUT: 1
  vector.print %a : i32
  %b = call @square(%three, %three) : (i32, i32) -> i32
  // OUT-NEXT: 9
  vector.print %b : i32
  %c = call @escapes(%three) : (i32) -> i32
  // OUT-NEXT: 3
  vector.print %c : i32
  %f = constant @escapes : (i32) -> i32
  %d = call @apply(%f, %a) : ((i32) -> i32, i32) -> i32
  // OUT-NEXT: 1
  vector.print %d : i32
  return
}
