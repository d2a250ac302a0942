// RUN: terrace-opt %s -O2 --validate-each | FileCheck %s

// CHECK-LABEL: @decides_a_comparison
// CHECK: fact.range
// CHECK-NEXT: return %true
func.func @decides_a_comparison(%n: i32) -> i1 {
  fact.range %n in [1, 100] : i32
  %limit = arith.constant 200 : i32
  %small = arith.cmpi slt, %n, %limit : i32
  return %small : i1
}

// A run that fails the assertion never reaches the fact.
// CHECK-LABEL: @keeps_an_earlier_assertion
// CHECK: arith.cmpi
// CHECK-NEXT: cf.assert
// CHECK-NEXT: fact.range
func.func @keeps_an_earlier_assertion(%n: i32) {
  %zero = arith.constant 0 : i32
  %positive = arith.cmpi sgt, %n, %zero : i32
  cf.assert %positive, "not positive"
  fact.range %n in [1, 100] : i32
  return
}

// CHECK-LABEL: @stays_in_a_loop_that_may_not_run
// CHECK: arith.cmpi
// CHECK: affine.for
// CHECK-NEXT: fact.range
func.func @stays_in_a_loop_that_may_not_run(%n: index, %k: index) -> i1 {
  %zero = arith.constant 0 : index
  %positive = arith.cmpi sgt, %k, %zero : index
  affine.for %i = 0 to %n {
    fact.range %k in [1, 100] : index
  }
  return %positive : i1
}

// CHECK-LABEL: @forwards_past_a_store
// CHECK-NOT: memref.load
// CHECK: return %arg2
func.func @forwards_past_a_store(%a: memref<i32>, %b: memref<i32>, %x: i32, %y: i32) -> i32 {
  fact.disjoint %a, %b : memref<i32>, memref<i32>
  memref.store %x, %a[] : memref<i32>
  memref.store %y, %b[] : memref<i32>
  %z = memref.load %a[] : memref<i32>
  return %z : i32
}

// CHECK-LABEL: @only_on_one_path
// CHECK: scf.if
// CHECK-NEXT: fact.disjoint
// CHECK: memref.load
func.func @only_on_one_path(%a: memref<i32>, %b: memref<i32>, %x: i32, %y: i32, %apart: i1) -> i32 {
  scf.if %apart {
    fact.disjoint %a, %b : memref<i32>, memref<i32>
  }
  memref.store %x, %a[] : memref<i32>
  memref.store %y, %b[] : memref<i32>
  %z = memref.load %a[] : memref<i32>
  return %z : i32
}

// CHECK-LABEL: @keeps_the_store_that_makes_it_true
// CHECK: memref.store %arg1
// CHECK-NEXT: fact.contents
// CHECK-NEXT: memref.store %arg2
func.func @keeps_the_store_that_makes_it_true(%a: memref<i32>, %x: i32, %y: i32) {
  memref.store %x, %a[] : memref<i32>
  fact.contents %a is %x : memref<i32>
  memref.store %y, %a[] : memref<i32>
  return
}
