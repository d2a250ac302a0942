// RUN: terrace-opt %s --lower-affine --split-input-file --verify-diagnostics \
// RUN:   | FileCheck %s --implicit-check-not=affine. --implicit-check-not=overflow

// CHECK-LABEL: @loop
// CHECK: %[[UPPER:.*]] = arith.minsi %arg1, %c8
// CHECK: scf.for %[[I:.*]] = %c0 to %[[UPPER]] step %c2 {
// CHECK-NEXT: %[[BACK:.*]] = arith.subi %[[I]], %arg1
// CHECK-NEXT: %[[X:.*]] = memref.load %arg0[%[[BACK]]] {read}
// CHECK-NEXT: memref.prefetch %arg0[%[[I]]], write, locality<1>, data
// CHECK-NEXT: memref.store %[[X]], %arg0[%[[I]]] {written}
// CHECK-NEXT: } {outer}
func.func @loop(%m: memref<?xf32>, %n: index) {
  affine.for %i = 0 to min affine_map<()[s0] -> (s0, 8)>()[%n] step 2 {
    %x = affine.load %m[%i - symbol(%n)] {read} : memref<?xf32>
    affine.prefetch %m[%i], write, locality<1>, data : memref<?xf32>
    affine.store %x, %m[%i] {written} : memref<?xf32>
  } {outer}
  return
}

// CHECK-LABEL: @quotients
// CHECK: arith.shrsi %arg0, %c3
// CHECK: arith.floordivsi %arg0, %c6
func.func @quotients(%x: index) -> index {
  %r = affine.apply affine_map<(d0) -> (d0 floordiv 8 + d0 floordiv 6)>(%x)
  return %r : index
}

// CHECK-LABEL: @band
// CHECK: %[[ONE:.*]] = arith.constant 1.000000e+00 : f32
// CHECK: scf.parallel ({{.*}}) init (%[[ONE]])
// CHECK-NEXT: scf.reduce(%arg0 : f32)
// CHECK: arith.mulf
func.func @band(%x: f32) -> f32 {
  %r = affine.parallel (%i, %j) = (0, 0) to (2, 3) reduce ("mulf") -> f32 {
    affine.yield %x : f32
  }
  return %r : f32
}

// CHECK-LABEL: @condition
// CHECK-DAG: %[[FIRST:.*]] = arith.cmpi sge, %arg0, %c0
// CHECK-DAG: %[[SECOND:.*]] = arith.cmpi eq, %arg1, %c0
// CHECK: %[[BOTH:.*]] = arith.andi %[[FIRST]], %[[SECOND]]
// CHECK: scf.if %[[BOTH]]
func.func @condition(%a: index, %b: index) {
  affine.if affine_set<(d0, d1) : (d0 >= 0, d1 == 0)>(%a, %b) {
  }
  return
}

// CHECK-LABEL: @transfer
// CHECK: memref.dma_start %arg0[%arg3], %arg1[%c1], %arg4, %arg2[], %arg3, %arg4 :
// CHECK: memref.dma_wait %arg2[], %arg4 :
func.func @transfer(%from: memref<8xf32>, %to: memref<8xf32, 1>, %tag: memref<i32>, %i: index, %n: index) {
  affine.dma_start %from[%i], %to[1], %tag[], %n, %i, %n : memref<8xf32>, memref<8xf32, 1>, memref<i32>
  affine.dma_wait %tag[], %n : memref<i32>
  return
}

// -----

func.func @no_progress() {
  // expected-error @below {{cannot be lowered, since its step of 0 is not positive}}
  affine.for %i = 0 to 4 step 0 {
  }
  return
}

// -----

func.func @signed_reduction(%x: si32) {
  // expected-error @below {{cannot be lowered, since 'arith' has no "maxs" for 'si32'}}
  %r = affine.parallel (%i) = (0) to (4) reduce ("maxs") -> si32 {
    affine.yield %x : si32
  }
  return
}

// -----

func.func @scattered_lanes(%m: memref<8xf32, strided<[2]>>) {
  // expected-error @below {{cannot be lowered for 'vector<[4]xf32>' unless the memref's last stride is 1}}
  %v = affine.vector_load %m[0] : memref<8xf32, strided<[2]>>, vector<[4]xf32>
  return
}

// -----

func.func @tag_rank(%tag: memref<i32>, %n: index) {
  // expected-error @below {{cannot be lowered with 1 subscripts for a memref of rank 0}}
  affine.dma_wait %tag[0], %n : memref<i32>
  return
}
