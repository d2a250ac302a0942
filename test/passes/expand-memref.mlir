// RUN: terrace-opt --expand-memref --split-input-file %s | FileCheck %s
// RUN: terrace-opt --lower-to=quad --split-input-file %s | FileCheck %s --check-prefix=LOW --implicit-check-not=memref

// Static strides come from the type, and what cannot wrap says so.
// CHECK-LABEL: func @subscripts
// CHECK-SAME: (%{{.*}}: !quad.ptr, %[[BUFFER:.*]]: !quad.ptr, %{{.*}}: index, %{{.*}}: index, %{{.*}}: index, %{{.*}}: index, %{{.*}}: index, %[[I:.*]]: index)
// CHECK-NEXT: %[[PITCH:.*]] = arith.constant 6 : index
// CHECK-NEXT: %[[ROW:.*]] = arith.muli %[[I]], %[[PITCH]] overflow<nsw, nuw>
// CHECK-NEXT: %[[PLACE:.*]] = arith.addi %[[ROW]], %[[I]] overflow<nsw, nuw>
// CHECK-NEXT: %[[ADDRESS:.*]] = quad.offset inbounds %[[BUFFER]] + %[[PLACE]] * 4
// CHECK-NEXT: quad.load nontemporal %[[ADDRESS]] align 8 in "subscripts.arg0" {my.note} : f32
func.func @subscripts(%m: memref<?x6xf32>, %i: index) -> f32 {
  %x = memref.load %m[%i, %i] {alignment = 8, nontemporal = true, my.note} : memref<?x6xf32>
  return %x : f32
}

// A dynamic stride may be negative, and a prefetch may be out of bounds.
// CHECK-LABEL: func @fewer_promises
// CHECK: arith.muli %{{.*}} overflow<nsw> :
// CHECK: arith.muli %{{[^ ]*}}, %{{[^ ]*}} : index
// CHECK-NEXT: quad.offset %
func.func @fewer_promises(%m: memref<?xf32, strided<[?]>>, %i: index) {
  %x = memref.load %m[%i] : memref<?xf32, strided<[?]>>
  memref.prefetch %m[%i], read, locality<1>, data : memref<?xf32, strided<[?]>>
  return
}

// -----

// CHECK: quad.global "private" constant @table size 8 align 16 = [dense<[1, 2]> : tensor<2xi32>]
// CHECK: quad.global external @elsewhere size 4 align 64
memref.global "private" constant @table : memref<2xi32> = dense<[1, 2]>
memref.global @elsewhere : memref<i32> {alignment = 64}

// A view has the name of what it views. What may be one of two things has none.
// CHECK-LABEL: func @names
// CHECK: quad.load %{{.*}} in "object/@table"
// CHECK: quad.store %{{.*}} in "[[HEAP:object/names.[0-9]+]]"
// CHECK: quad.store %{{.*}} in "[[HEAP]]"
// CHECK: quad.store %{{[^ ]*}}, %{{[^ ]*}} : i32
func.func @names(%i: index, %which: i1) {
  %table = memref.get_global @table : memref<2xi32>
  %heap = memref.alloc() : memref<2xi32>
  %cell = memref.subview %heap[1] [1] [1] : memref<2xi32> to memref<i32, strided<[], offset: 1>>
  %either = arith.select %which, %table, %heap : memref<2xi32>
  %x = memref.load %table[%i] : memref<2xi32>
  memref.store %x, %heap[%i] : memref<2xi32>
  memref.store %x, %cell[] : memref<i32, strided<[], offset: 1>>
  memref.store %x, %either[%i] : memref<2xi32>
  return
}

// -----

func.func private @look(memref<*xf32>)
func.func private @make() -> memref<*xf32>

// Neither the stack nor the heap grows with the number of trips.
// CHECK-LABEL: func @in_a_loop
// CHECK-COUNT-2: quad.slot
// CHECK: scf.for
// CHECK-NOT: quad.slot
// CHECK: %[[MADE:.*]]:2 = func.call @make()
// CHECK-NEXT: func.call @look(%[[MADE]]#0, %[[MADE]]#1)
// CHECK-NEXT: quad.free %[[MADE]]#1
func.func @in_a_loop(%n: index) {
  scf.for %i = %n to %n step %n {
    %m = memref.alloca() : memref<4xf32>
    %any = memref.cast %m : memref<4xf32> to memref<*xf32>
    func.call @look(%any) : (memref<*xf32>) -> ()
    %made = func.call @make() : () -> memref<*xf32>
    func.call @look(%made) : (memref<*xf32>) -> ()
  }
  return
}

// CHECK-LABEL: func @trips_in_parallel
// CHECK-NOT: quad.slot
// CHECK: scf.forall
// CHECK: quad.slot
func.func @trips_in_parallel(%n: index) {
  scf.forall (%i) in (%n) {
    %m = memref.alloca() : memref<4xf32>
  }
  return
}

// -----

// CHECK-LABEL: func @dense_copy
// CHECK-NOT: scf
// CHECK: quad.copy
// CHECK-NEXT: return
func.func @dense_copy(%from: memref<?x4xf32>, %to: memref<?x4xf32, strided<[4, 1], offset: ?>>) {
  memref.copy %from, %to : memref<?x4xf32> to memref<?x4xf32, strided<[4, 1], offset: ?>>
  return
}

// -----

// Types alone call for the pass, and so does a C interface.
// LOW: func @passes_along(%{{.*}}: !quad.ptr, %{{.*}}: !quad.ptr, %{{.*}}: index) -> (!quad.ptr, !quad.ptr, index)
func.func @passes_along(%m: memref<f32>) -> memref<f32> {
  return %m : memref<f32>
}

// -----

// LOW: func @_mlir_ciface_same(%{{.*}}: i32) -> i32
func.func @same(%x: i32) -> i32 attributes {llvm.emit_c_interface} {
  return %x : i32
}
