// RUN: terrace-opt %s --strength-reduce | FileCheck %s --check-prefix=IR
// RUN: terrace run --interpret %s | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --strength-reduce | terrace run --interpret - | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --strength-reduce | terrace run --interpret - | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --strength-reduce --remarks 2>&1 >/dev/null | FileCheck %s --check-prefix=SAID

quad.global @table size 16 align 4 = [dense<[1, 20, 300, 4000]> : tensor<4xi32>]

// IR-LABEL: @nest
// IR: scf.for {{.*}} iter_args
// IR-NOT: arith.muli
// IR: scf.for {{.*}} iter_args
// IR-NOT: arith.muli
// IR: return
func.func @nest(%count: i32, %width: i32) {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %two = arith.constant 2 : i32
  scf.for %i = %one to %count step %one : i32 {
    scf.for %j = %zero to %two step %one : i32 {
      %row = arith.muli %i, %width : i32
      %column = arith.shli %j, %two : i32
      %place = arith.addi %row, %column : i32
      vector.print %place : i32
    }
  }
  return
}

// Both addresses share a variable, which then ends the loop.
// IR-LABEL: @neighbours
// IR: ^bb1(%{{[0-9]*}}: i32, %[[AT:[0-9]*]]: !quad.ptr):
// IR-NEXT: quad.cmp ne %[[AT]]
// SAID-DAG: remark: replaced the test of the counter
func.func @neighbours(%base: !quad.ptr, %count: index) -> i32 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0 : i32
  cf.br ^test(%c0, %zero : index, i32)
^test(%i: index, %sum: i32):
  %more = arith.cmpi slt, %i, %count : index
  cf.cond_br %more, ^body, ^done
^body:
  %next = arith.addi %i, %c1 : index
  %here = quad.offset inbounds %base + %i * 4
  %there = quad.offset inbounds %base + %next * 4
  %low = quad.load %here : i32
  %high = quad.load %there : i32
  %rise = arith.subi %high, %low : i32
  %total = arith.addi %sum, %rise : i32
  cf.br ^test(%next, %total : index, i32)
^done:
  return %sum : i32
}

// The product comes back to zero on the fifth trip, so it cannot end the loop.
// IR-LABEL: @product_wraps
// IR-NOT: arith.muli
// IR: arith.cmpi slt
// SAID-DAG: remark: kept the test of the counter: no new variable is sure not to wrap
func.func @product_wraps(%count: i8) -> i8 {
  %zero = arith.constant 0 : i8
  %one = arith.constant 1 : i8
  %factor = arith.constant 64 : i8
  cf.br ^trip(%zero, %zero : i8, i8)
^trip(%i: i8, %sum: i8):
  %product = arith.muli %i, %factor : i8
  %total = arith.addi %sum, %product : i8
  %next = arith.addi %i, %one : i8
  %more = arith.cmpi slt, %next, %count : i8
  cf.cond_br %more, ^trip(%next, %total : i8, i8), ^done
^done:
  return %total : i8
}

// Only the counter that promises not to wrap is widened.
// IR-LABEL: @widened
// IR: scf.while
// IR-COUNT-1: arith.muli
// IR-NOT: arith.muli
// IR: return
func.func @widened(%limit: i8) {
  %start = arith.constant 100 : i8
  %zero = arith.constant 0 : i8
  %one = arith.constant 1 : i8
  %ten = arith.constant 10 : i32
  %ends:2 = scf.while (%i = %zero, %wrapping = %start) : (i8, i8) -> (i8, i8) {
    %more = arith.cmpi slt, %i, %limit : i8
    scf.condition(%more) %i, %wrapping : i8, i8
  } do {
  ^bb0(%i: i8, %wrapping: i8):
    %wide = arith.extsi %i : i8 to i32
    %other = arith.extsi %wrapping : i8 to i32
    %first = arith.muli %wide, %ten : i32
    %second = arith.muli %other, %ten : i32
    vector.print %first : i32
    vector.print %second : i32
    %next = arith.addi %i, %one overflow<nsw> : i8
    %wrapped = arith.addi %wrapping, %start : i8
    scf.yield %next, %wrapped : i8, i8
  }
  return
}

func.func @main() {
  %three = arith.constant 3 : i32
  %hundred = arith.constant 100 : i32
  // CHECK: 100
  // CHECK-NEXT: 104
  // CHECK-NEXT: 200
  // CHECK-NEXT: 204
  call @nest(%three, %hundred) : (i32, i32) -> ()

  %table = quad.address @table
  %c3 = arith.constant 3 : index
  // CHECK-NEXT: 3999
  %rise = call @neighbours(%table, %c3) : (!quad.ptr, index) -> i32
  vector.print %rise : i32
  %nowhere = ub.poison : !quad.ptr
  %negative = arith.constant -2 : index
  // CHECK-NEXT: 0
  %nothing = call @neighbours(%nowhere, %negative) : (!quad.ptr, index) -> i32
  vector.print %nothing : i32

  // 64 times 0 + 1 + ... + 5, wrapped.
  // CHECK-NEXT: -64
  %six = arith.constant 6 : i8
  %sum = call @product_wraps(%six) : (i8) -> i8
  vector.print %sum : i8

  // CHECK-NEXT: 0
  // CHECK-NEXT: 1000
  // CHECK-NEXT: 10
  // CHECK-NEXT: -560
  %two = arith.constant 2 : i8
  call @widened(%two) : (i8) -> ()
  return
}
