// RUN: terrace-opt %s --reassociate | FileCheck %s --check-prefix=IR
// RUN: terrace run --interpret %s | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --reassociate | terrace run --interpret - | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --reassociate --remarks 2>&1 >/dev/null | FileCheck %s --check-prefix=SAID

// IR-LABEL: @constants
// IR: %[[SUM:.*]] = arith.constant -56 : i8
// IR-NEXT: %[[BOTH:.*]] = arith.addi %arg0, %arg1 : i8
// IR-NEXT: arith.addi %[[BOTH]], %[[SUM]] {kept} : i8
func.func @constants(%x: i8, %y: i8) -> i8 {
  %hundred = arith.constant 100 : i8
  %first = arith.addi %x, %hundred overflow<nsw> : i8
  %second = arith.addi %first, %y overflow<nsw> : i8
  %third = arith.addi %second, %hundred overflow<nsw> {kept} : i8
  return %third : i8
}

// IR-LABEL: @cancels
// IR-NEXT: %[[ZERO:.*]] = arith.constant 0
// IR-NEXT: %[[NEGATED:.*]] = arith.subi %[[ZERO]], %arg1
// IR-NEXT: return %[[NEGATED]], %arg1
func.func @cancels(%x: i8, %y: i8) -> (i8, i8) {
  %sum = arith.addi %x, %y : i8
  %difference = arith.subi %x, %sum : i8
  %mixed = arith.xori %x, %y : i8
  %unmixed = arith.xori %mixed, %x : i8
  return %difference, %unmixed : i8, i8
}

// IR-LABEL: @invariants
// IR: scf.for %[[I:[a-z0-9]*]] =
// IR-NEXT: %[[FIXED:.*]] = arith.subi %arg1, %arg0
// IR-NEXT: %[[ALL_FIXED:.*]] = arith.addi %[[FIXED]], %c3_i8
// IR-NEXT: arith.addi %[[ALL_FIXED]], %[[I]]
func.func @invariants(%x: i8, %y: i8) {
  %one = arith.constant 1 : i8
  %three = arith.constant 3 : i8
  scf.for %i = %one to %three step %one : i8 {
    %first = arith.subi %i, %x : i8
    %second = arith.addi %first, %three : i8
    %third = arith.addi %second, %y : i8
    vector.print %third : i8
  }
  return
}

// IR-LABEL: @address
// IR: %[[ROW:.*]] = quad.offset %arg0 + %arg1 * 8
// IR-NEXT: quad.offset %[[ROW]] + %{{.*}} * 8
func.func @address(%base: !quad.ptr, %row: index, %value: f64) {
  affine.for %i = 0 to 8 {
    %place = arith.addi %i, %row : index
    %address = quad.offset inbounds %base + %place * 8
    quad.store %value, %address : f64
  }
  return
}

// IR-LABEL: @floats
// IR: %[[FIRST:.*]] = arith.addf %arg0, %[[BIG:[a-z_0-9]*]] : f32
// IR-NEXT: arith.subf %[[FIRST]], %[[BIG]] : f32
// IR: %[[SIX:.*]] = arith.constant 6.0
// IR-NEXT: arith.mulf %arg0, %[[SIX]] fastmath<reassoc> : f32
// SAID: remark: not regrouped: the floats lack 'reassoc'
func.func @floats(%x: f32) -> (f32, f32) {
  %big = arith.constant 1.0e20 : f32
  %two = arith.constant 2.0 : f32
  %three = arith.constant 3.0 : f32
  %raised = arith.addf %x, %big : f32
  %lost = arith.subf %raised, %big : f32
  %doubled = arith.mulf %x, %two fastmath<reassoc,ninf> : f32
  %scaled = arith.mulf %doubled, %three fastmath<fast> : f32
  return %lost, %scaled : f32, f32
}

// IR-LABEL: @nothing_to_gain
// IR-COUNT-2: overflow<nsw>
// SAID: remark: not regrouped: it would lose its overflow flags and save nothing
func.func @nothing_to_gain(%x: i32, %y: i32, %z: i32) -> i32 {
  %first = arith.addi %z, %y overflow<nsw> : i32
  %second = arith.addi %first, %x overflow<nsw> : i32
  return %second : i32
}

func.func @main() {
  %x = arith.constant -100 : i8
  %y = arith.constant -50 : i8
  // CHECK: 50
  %sum = call @constants(%x, %y) : (i8, i8) -> i8
  vector.print %sum : i8
  // CHECK-NEXT: 50
  // CHECK-NEXT: -50
  %pair:2 = call @cancels(%x, %y) : (i8, i8) -> (i8, i8)
  vector.print %pair#0 : i8
  vector.print %pair#1 : i8
  // CHECK-NEXT: 54
  // CHECK-NEXT: 55
  call @invariants(%x, %y) : (i8, i8) -> ()
  // CHECK-NEXT: 0
  // CHECK-NEXT: 30
  %five = arith.constant 5.0 : f32
  %floats:2 = call @floats(%five) : (f32) -> (f32, f32)
  vector.print %floats#0 : f32
  vector.print %floats#1 : f32
  return
}
