// RUN: terrace-opt %s --rules=%S/Inputs/language.rules --apply-rules --validate-each | FileCheck %s
// RUN: terrace-opt %s --rules=%S/Inputs/language.rules --add-zero | FileCheck %s --check-prefix=ALONE

// CHECK-LABEL: @either_order
// CHECK-NEXT: return %arg0, %arg1
// ALONE-LABEL: @either_order
// ALONE-NEXT: return %arg0, %arg1
func.func @either_order(%x: index, %v: vector<4xi8>) -> (index, vector<4xi8>) {
  %zero = arith.constant 0 : index
  %zeros = arith.constant dense<0> : vector<4xi8>
  %a = arith.addi %zero, %x : index
  %b = arith.addi %v, %zeros : vector<4xi8>
  return %a, %b : index, vector<4xi8>
}

// CHECK-LABEL: @constants_wrap
// CHECK-NEXT: %[[SUM:.*]] = arith.constant dense<-56>
// CHECK-NEXT: arith.addi %arg0, %[[SUM]] {note} : vector<2xi8>
// ALONE-LABEL: @constants_wrap
// ALONE-COUNT-2: arith.addi
func.func @constants_wrap(%x: vector<2xi8>) -> vector<2xi8> {
  %c = arith.constant dense<100> : vector<2xi8>
  %a = arith.addi %c, %x overflow<nsw> : vector<2xi8>
  %b = arith.addi %a, %c {note} : vector<2xi8>
  return %b : vector<2xi8>
}

// CHECK-LABEL: @conditions
// CHECK: arith.shli %arg0, %c3_i32
// CHECK: arith.muli %arg0, %c6_i32
// CHECK: arith.muli %arg1
func.func @conditions(%x: i32, %v: vector<2xi32>) -> (i32, i32, vector<2xi32>) {
  %six = arith.constant 6 : i32
  %eight = arith.constant 8 : i32
  %mixed = arith.constant dense<[2, 4]> : vector<2xi32>
  %a = arith.muli %x, %eight : i32
  %b = arith.muli %x, %six : i32
  %c = arith.muli %v, %mixed : vector<2xi32>
  return %a, %b, %c : i32, i32, vector<2xi32>
}

// CHECK-LABEL: @flags
// CHECK: %[[KEPT:.*]] = arith.subi {{.*}} overflow<nsw> : i8
// CHECK: return %arg0, %[[KEPT]]
func.func @flags(%x: i8, %y: i8) -> (i8, i8) {
  %sum = arith.addi %y, %x overflow<nsw, nuw> : i8
  %a = arith.subi %sum, %y overflow<nsw, nuw> : i8
  %b = arith.subi %sum, %y overflow<nsw> : i8
  return %a, %b : i8, i8
}

// CHECK-LABEL: @families
// CHECK-NEXT: arith.minsi
// CHECK-NEXT: arith.cmpi ugt
// CHECK-NEXT: arith.select
func.func @families(%x: i8, %y: i8) -> (i8, i8, i1) {
  %less = arith.cmpi slt, %x, %y : i8
  %a = arith.select %less, %x, %y : i8
  %shared = arith.cmpi ugt, %x, %y : i8
  %b = arith.select %shared, %x, %y : i8
  return %a, %b, %shared : i8, i8, i1
}

// The replacement needs one type of `x` and `y`, so the rule does too.
// CHECK-LABEL: @types_must_agree
// CHECK: arith.cmpi ule, %arg0, %arg1 : i8
// CHECK: arith.cmpi ule, {{.*}} : i32
func.func @types_must_agree(%x: i8, %y: i8, %z: i16) -> (i1, i1) {
  %a = arith.extsi %x : i8 to i32
  %b = arith.extsi %y : i8 to i32
  %c = arith.extsi %z : i16 to i32
  %first = arith.cmpi ule, %a, %b : i32
  %second = arith.cmpi ule, %a, %c : i32
  return %first, %second : i1, i1
}

// CHECK-LABEL: @given_types
// CHECK: arith.trunci %arg0 : vector<2xi32> to vector<2xi8>
// CHECK-NEXT: arith.extui
// CHECK-NEXT: arith.andi %arg1
func.func @given_types(%v: vector<2xi32>, %x: i64) -> (vector<2xi32>, i64) {
  %masks = arith.constant dense<255> : vector<2xi32>
  %mask = arith.constant 255 : i64
  %a = arith.andi %v, %masks : vector<2xi32>
  %b = arith.andi %x, %mask : i64
  return %a, %b : vector<2xi32>, i64
}

// CHECK-LABEL: @widths
// CHECK: arith.shrui %arg0, %c15_i16
// CHECK: arith.shrui %{{[0-9]+}}, %c7_i16
func.func @widths(%x: i16, %n: i16) -> (i16, i16) {
  %seven = arith.constant 7 : i16
  %top = arith.constant 15 : i16
  %shifted = arith.shrsi %x, %n : i16
  %a = arith.shrui %shifted, %top : i16
  %b = arith.shrui %shifted, %seven : i16
  return %a, %b : i16, i16
}

// CHECK-LABEL: @attributes_carry_over
// CHECK-NEXT: arith.addf %arg0, %arg0 fastmath<nnan> : f32
func.func @attributes_carry_over(%x: f32) -> f32 {
  %two = arith.constant 2.0 : f32
  %a = arith.mulf %x, %two fastmath<nnan> : f32
  return %a : f32
}

// CHECK-LABEL: @several_results
// CHECK-NEXT: arith.muli
// CHECK-NEXT: arith.mului_extended
func.func @several_results(%x: i8, %y: i8) -> (i8, i8) {
  %low, %unused = arith.mului_extended %x, %y : i8
  %other, %high = arith.mului_extended %x, %y : i8
  return %low, %high : i8, i8
}
