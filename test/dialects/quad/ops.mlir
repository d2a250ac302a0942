// RUN: %roundtrip %s
// RUN: terrace-opt %s | FileCheck %s

// CHECK: quad.global "private" constant @table size 32 align 8 = [dense<[1, 2]> : tensor<2xi32>, @count, "hi", 7 : i16]
quad.global "private" constant @table size 32 align 8 = [dense<[1, 2]> : tensor<2xi32>, @count, "hi", 7 : i16]
// CHECK: quad.global @count size 8 align 8 = []
quad.global @count size 8 align 8 = []
// CHECK: quad.global @scratch size 64 align 16{{$}}
quad.global @scratch size 64 align 16
// CHECK: quad.global external @environ size 8 align 8
quad.global external @environ size 8 align 8

// CHECK-LABEL: @addresses
func.func @addresses(%i: index) {
  // CHECK-NEXT: %null = quad.null
  // CHECK-NEXT: %0 = quad.address @table
  // CHECK-NEXT: %1 = quad.offset inbounds %0 + %arg0 * 4
  // CHECK-NEXT: %2 = quad.offset %1 + %arg0{{$}}
  // CHECK-NEXT: %3 = quad.to_int %2
  // CHECK-NEXT: %4 = quad.from_int %3
  // CHECK-NEXT: %5 = quad.cmp ne %4, %null
  // CHECK-NEXT: %6 = quad.assume_aligned %4 align 16
  %n = quad.null
  %t = quad.address @table
  %a = quad.offset inbounds %t + %i * 4
  %b = quad.offset %a + %i * 1
  %c = quad.to_int %b
  %d = quad.from_int %c
  %e = quad.cmp ne %d, %n
  %f = quad.assume_aligned %d align 16
  return
}

// CHECK-LABEL: @memory
func.func @memory(%n: index, %byte: i8, %mask: vector<4xi1>) {
  %mark = quad.stack_save
  %slot = quad.slot %n align 8
  %heap = quad.alloc %n align 64
  // CHECK: quad.load nontemporal %alloc align 16 in "object/a", "type/float" : vector<4xf32>
  %v = quad.load nontemporal %heap align 16 in "object/a", "type/float" : vector<4xf32>
  quad.store %v, %slot in "object/b" {my.note} : vector<4xf32>
  %p = quad.volatile_load %heap : !quad.ptr
  quad.volatile_store %p, %heap align 1 : !quad.ptr
  %w = quad.masked_load %heap if %mask else %v : vector<4xf32>
  quad.masked_store %w, %heap if %mask align 4 in "object/a" : vector<4xf32>
  // CHECK: quad.copy disjoint %alloc to %slot size %arg0
  quad.copy disjoint %heap to %slot size %n
  quad.fill %byte to %slot size %n
  quad.prefetch write %heap locality 3
  %before = quad.atomic maxui %n, %heap : index
  // CHECK: %old, %stored = quad.compare_exchange %arg0, %alloc if %{{.*}} : index
  %old, %stored = quad.compare_exchange %n, %heap if %before : index
  quad.free %heap
  quad.stack_restore %mark
  return
}

// CHECK-LABEL: @control
func.func @control(%f: !quad.ptr, %i: index) -> i32 {
  // CHECK-NEXT: quad.check %arg1 below %arg1
  // CHECK-NEXT: %0 = quad.call %arg0(%arg0, %arg1) variadic 1 : (!quad.ptr, index) -> i32
  // CHECK-NEXT: %reg = quad.register : !quad.reg<i32>
  // CHECK-NEXT: quad.set %reg = %0 : i32
  // CHECK-NEXT: %1 = quad.get %reg : i32
  quad.check %i below %i
  %x = quad.call %f(%f, %i) variadic 1 : (!quad.ptr, index) -> i32
  %r = quad.register : !quad.reg<i32>
  quad.set %r = %x : i32
  %y = quad.get %r : i32
  return %y : i32
}
