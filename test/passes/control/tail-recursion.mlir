// RUN: terrace-opt %s --tail-recursion --remarks -o %t 2>%t.remarks
// RUN: FileCheck %s < %t
// RUN: FileCheck %s --check-prefix=SAYS < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --tail-recursion | terrace run --interpret | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --tail-recursion | FileCheck %s --check-prefix=LOW
// RUN: terrace-opt %s --tail-recursion=accumulate=false | FileCheck %s --check-prefix=PLAIN

// The arguments change places, so they must be assigned all at once.
// CHECK-LABEL: func @gcd
// CHECK-NOT: call
// CHECK: cf.br ^bb1(%{{.*}} : i32, i32)
// CHECK-NOT: call
func.func @gcd(%a: i32, %b: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %done = arith.cmpi eq, %b, %zero : i32
  cf.cond_br %done, ^end(%a : i32), ^more
^more:
  %rest = arith.remui %a, %b : i32
  %found = call @gcd(%b, %rest) : (i32, i32) -> i32
  cf.br ^end(%found : i32)
^end(%result: i32):
  return %result : i32
}

// CHECK-LABEL: func @fibonacci
// CHECK: scf.while
// CHECK-COUNT-1: call @fibonacci
// CHECK-NOT: {{call|overflow}}
// LOW-LABEL: func @fibonacci
// LOW-COUNT-1: call @fibonacci
// LOW-NOT: call
// LOW-LABEL: func @count_down
// PLAIN-COUNT-2: call @fibonacci
func.func @fibonacci(%n: i32) -> i32 {
  %one = arith.constant 1 : i32
  %two = arith.constant 2 : i32
  %small = arith.cmpi slt, %n, %two : i32
  %result = scf.if %small -> i32 {
    scf.yield %n : i32
  } else {
    %m = arith.subi %n, %one : i32
    %a = func.call @fibonacci(%m) : (i32) -> i32
    %k = arith.subi %n, %two : i32
    %b = func.call @fibonacci(%k) : (i32) -> i32
    %sum = arith.addi %a, %b overflow<nsw> : i32
    scf.yield %sum : i32
  }
  return %result : i32
}

// Its argument must stay an affine symbol, and its stack memory is taken once.
// CHECK-LABEL: func @count_down
// CHECK-NEXT: memref.alloca
// CHECK-NEXT: cf.br
// CHECK-NOT: call
func.func @count_down(%n: index) {
  %cell = memref.alloca() : memref<index>
  affine.if affine_set<()[n] : (n - 1 >= 0)>()[%n] {
    memref.store %n, %cell[] : memref<index>
    %seen = memref.load %cell[] : memref<index>
    vector.print %seen : index
    %less = affine.apply affine_map<()[n] -> (n - 1)>()[%n]
    func.call @count_down(%less) : (index) -> ()
  }
  return
}

// CHECK-LABEL: func @lends_stack
// CHECK: call @lends_stack
// SAYS: kept the recursive call: it may see the stack memory of its caller
func.func @lends_stack(%n: i32, %outer: memref<i32>) {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %cell = memref.alloca() : memref<i32>
  memref.store %n, %cell[] : memref<i32>
  %seen = memref.load %outer[] : memref<i32>
  vector.print %seen : i32
  %more = arith.cmpi sgt, %n, %zero : i32
  scf.if %more {
    %less = arith.subi %n, %one : i32
    func.call @lends_stack(%less, %cell) : (i32, memref<i32>) -> ()
  }
  return
}

// CHECK-LABEL: func @floats
// CHECK: call @floats
// SAYS: kept the recursive call: more is done after it
func.func @floats(%x: f32, %more: i1) -> f32 {
  cf.cond_br %more, ^again, ^end
^again:
  %false = arith.constant false
  %rest = call @floats(%x, %false) : (f32, i1) -> f32
  %sum = arith.addf %rest, %x : f32
  return %sum : f32
^end:
  return %x : f32
}

// Only one of the two ways of combining can have the accumulator.
// CHECK-LABEL: func @mixed
// SAYS: kept the recursive call: results are combined in more than one way
func.func @mixed(%n: index) -> index {
  %one = arith.constant 1 : index
  %less = arith.subi %n, %one : index
  %result = scf.index_switch %n -> index
  case 0 {
    scf.yield %one : index
  }
  case 3 {
    %rest = func.call @mixed(%less) : (index) -> index
    %product = arith.muli %n, %rest : index
    scf.yield %product : index
  }
  default {
    %rest = func.call @mixed(%less) : (index) -> index
    %sum = arith.addi %n, %rest : index
    scf.yield %sum : index
  }
  return %result : index
}

func.func @main() {
  %one = arith.constant 1 : i32
  %ten = arith.constant 10 : i32
  %many = arith.constant 35 : i32
  %two = arith.constant 2 : index
  %four = arith.constant 4 : index
  // OUT: 5
  %a = call @gcd(%ten, %many) : (i32, i32) -> i32
  vector.print %a : i32
  // OUT-NEXT: 55
  %b = call @fibonacci(%ten) : (i32) -> i32
  vector.print %b : i32
  // OUT-NEXT: 2
  // OUT-NEXT: 1
  call @count_down(%two) : (index) -> ()
  // OUT-NEXT: 10
  // OUT-NEXT: 1
  %cell = memref.alloca() : memref<i32>
  memref.store %ten, %cell[] : memref<i32>
  call @lends_stack(%one, %cell) : (i32, memref<i32>) -> ()
  // OUT-NEXT: 16
  %c = call @mixed(%four) : (index) -> index
  vector.print %c : index
  return
}
