// The first store of each function is dead exactly if what follows is known not to read it.
// RUN: terrace-opt %s --allow-unregistered-dialect --dead-stores | FileCheck %s
// RUN: terrace-opt %s --allow-unregistered-dialect --pass-pipeline='builtin.module(func.func(dead-stores))' | FileCheck %s

// CHECK-LABEL: func @neighbour_through_a_view
// CHECK-NEXT: memref.subview
// CHECK-NEXT: affine.load
func.func @neighbour_through_a_view(%m: memref<8xi32>, %i: index, %x: i32) {
  %view = memref.subview %m[1] [4] [1] : memref<8xi32> to memref<4xi32, strided<[1], offset: 1>>
  memref.store %x, %m[%i] : memref<8xi32>
  %0 = affine.load %view[symbol(%i)] : memref<4xi32, strided<[1], offset: 1>>
  affine.store %x, %view[symbol(%i) - 1] : memref<4xi32, strided<[1], offset: 1>>
  return
}

// CHECK-LABEL: func @stride_may_be_zero
// CHECK-NEXT: affine.store
func.func @stride_may_be_zero(%m: memref<8xi32, strided<[?]>>, %x: i32) {
  affine.store %x, %m[0] : memref<8xi32, strided<[?]>>
  %0 = affine.load %m[1] : memref<8xi32, strided<[?]>>
  affine.store %x, %m[0] : memref<8xi32, strided<[?]>>
  return
}

// CHECK-LABEL: func @storage_names
// CHECK-NEXT: quad.load
// CHECK-NEXT: quad.store
// CHECK-NEXT: quad.load
func.func @storage_names(%p: !quad.ptr, %q: !quad.ptr, %x: i32) {
  quad.store %x, %p in "object/a" : i32
  %0 = quad.load %q in "object/b" : i32
  quad.store %x, %p in "object/a" : i32
  %1 = quad.load %q in "type/int" : i32
  quad.store %x, %p in "object/a" : i32
  return
}

// CHECK-LABEL: func @promised_distinct
// CHECK-NEXT: memref.distinct_objects
// CHECK-NEXT: memref.load
func.func @promised_distinct(%m: memref<i32>, %n: memref<i32>, %x: i32) {
  %a, %b = memref.distinct_objects %m, %n : memref<i32>, memref<i32>
  memref.store %x, %a[] : memref<i32>
  %0 = memref.load %b[] : memref<i32>
  memref.store %x, %a[] : memref<i32>
  return
}

// CHECK-LABEL: func @escapes
// CHECK: memref.store %arg0, %alloca_0[]
// CHECK-NOT: memref.store
// CHECK: return
func.func @escapes(%x: i32) {
  %kept = memref.alloca() : memref<i32>
  %given = memref.alloca() : memref<i32>
  "other.keep"(%given) : (memref<i32>) -> ()
  memref.store %x, %given[] : memref<i32>
  memref.store %x, %kept[] : memref<i32>
  "other.look"() : () -> ()
  return
}

// CHECK-LABEL: func @either
// CHECK: memref.store
func.func @either(%m: memref<i32>, %side: i1, %x: i32) -> i32 {
  %own = memref.alloca() : memref<i32>
  %chosen = arith.select %side, %own, %m : memref<i32>
  memref.store %x, %own[] : memref<i32>
  %0 = memref.load %chosen[] : memref<i32>
  return %0 : i32
}

// The arguments change places as the functions call each other, so both of the first two are read.
func.func private @ping(%a: memref<i32>, %b: memref<i32>, %c: memref<i32>, %go: i1) {
  %0 = memref.load %a[] : memref<i32>
  call @pong(%b, %a, %c, %go) : (memref<i32>, memref<i32>, memref<i32>, i1) -> ()
  return
}

func.func private @pong(%a: memref<i32>, %b: memref<i32>, %c: memref<i32>, %go: i1) {
  scf.if %go {
    func.call @ping(%a, %b, %c, %go) : (memref<i32>, memref<i32>, memref<i32>, i1) -> ()
  }
  return
}

// CHECK-LABEL: func @recursion
// CHECK: memref.store %arg0, %alloca[]
// CHECK-NEXT: memref.store %arg0, %alloca_0[]
// CHECK-NEXT: call @ping
func.func @recursion(%x: i32, %go: i1) {
  %a = memref.alloca() : memref<i32>
  %b = memref.alloca() : memref<i32>
  %c = memref.alloca() : memref<i32>
  memref.store %x, %a[] : memref<i32>
  memref.store %x, %b[] : memref<i32>
  memref.store %x, %c[] : memref<i32>
  call @ping(%a, %b, %c, %go) : (memref<i32>, memref<i32>, memref<i32>, i1) -> ()
  return
}
