// RUN: terrace-opt %s --print-dependences='brief carried' -o /dev/null 2>&1 | FileCheck %s --implicit-check-not=' -> '

memref.global @g : memref<8xi32>

// CHECK-LABEL: @arguments:
// CHECK: anti {{.*}}, if %arg0 and %arg1 overlap, direction (<)
// CHECK: flow {{.*}}, if %arg1 and %arg0 overlap, direction (<)
func.func @arguments(%a: memref<8xi32>, %b: memref<8xi32>) {
  affine.for %i = 0 to 8 {
    %x = affine.load %a[%i] : memref<8xi32>
    affine.store %x, %b[%i] : memref<8xi32>
  }
  return
}

// CHECK-LABEL: @distinct:
func.func @distinct(%a: memref<8xi32>, %b: memref<8xi32>) {
  %p, %q = memref.distinct_objects %a, %b : memref<8xi32>, memref<8xi32>
  affine.for %i = 0 to 8 {
    %x = affine.load %p[%i] : memref<8xi32>
    affine.store %x, %q[%i] : memref<8xi32>
  }
  return
}

// A fact counts only where it has been reached.
// CHECK-LABEL: @versions:
// CHECK: anti affine.load at [[#@LINE+11]]:12 {{.*}} overlap
// CHECK: flow affine.store at [[#@LINE+11]]:7 {{.*}} overlap
func.func @versions(%a: memref<8xi32>, %b: memref<8xi32>, %apart: i1) {
  scf.if %apart {
    fact.disjoint %a, %b : memref<8xi32>, memref<8xi32>
    affine.for %i = 0 to 8 {
      %x = affine.load %a[%i] : memref<8xi32>
      affine.store %x, %b[%i] : memref<8xi32>
    }
  } else {
    affine.for %i = 0 to 8 {
      %x = affine.load %a[%i] : memref<8xi32>
      affine.store %x, %b[%i] : memref<8xi32>
    }
  }
  return
}

// This view reaches beyond the array that the fact is about.
// CHECK-LABEL: @beyond:
// CHECK: anti {{.*}} overlap
// CHECK: flow {{.*}} overlap
func.func @beyond(%a: memref<4xi32>, %b: memref<8xi32>) {
  fact.disjoint %a, %b : memref<4xi32>, memref<8xi32>
  %wide = memref.reinterpret_cast %a to offset: [0], sizes: [8], strides: [1] : memref<4xi32> to memref<8xi32>
  affine.for %i = 0 to 8 {
    %x = affine.load %wide[%i] : memref<8xi32>
    affine.store %x, %b[%i] : memref<8xi32>
  }
  return
}

// CHECK-LABEL: @asserted_offset:
// CHECK: anti {{.*}} direction (<), distance (4..6)
func.func @asserted_offset(%a: memref<?xi32>, %n: index, %k: index) {
  fact.range %k in [4, 6] : index
  affine.for %i = 0 to %n {
    %x = affine.load %a[%i + symbol(%k)] : memref<?xi32>
    affine.store %x, %a[%i] : memref<?xi32>
  }
  return
}

// CHECK-LABEL: @views:
// CHECK: flow {{.*}}, memory, direction (<), distance (3)
func.func @views() {
  %first = memref.get_global @g : memref<8xi32>
  %second = memref.get_global @g : memref<8xi32>
  %cast = memref.cast %first : memref<8xi32> to memref<?xi32>
  %tail = memref.subview %second[3] [5] [1] : memref<8xi32> to memref<5xi32, strided<[1], offset: 3>>
  affine.for %i = 0 to 5 {
    %x = affine.load %cast[%i] : memref<?xi32>
    affine.store %x, %tail[%i] : memref<5xi32, strided<[1], offset: 3>>
  }
  return
}

// CHECK-LABEL: @overlapping_rows:
// CHECK: output {{.*}} direction (<, >), distance (1, -2)
func.func @overlapping_rows(%a: memref<4x4xi32, strided<[2, 1]>>, %x: i32) {
  affine.for %i = 0 to 4 {
    affine.for %j = 0 to 4 {
      affine.store %x, %a[%i, %j] : memref<4x4xi32, strided<[2, 1]>>
    }
  }
  return
}

// CHECK-LABEL: @stride_may_be_zero:
// CHECK: output {{.*}} direction (<), distance (1..3)
func.func @stride_may_be_zero(%a: memref<4xi32, strided<[?]>>, %x: i32) {
  affine.for %i = 0 to 4 {
    affine.store %x, %a[%i] : memref<4xi32, strided<[?]>>
  }
  return
}

// CHECK-LABEL: @fresh_on_each_trip:
// CHECK: output {{.*}} direction (=, <)
func.func @fresh_on_each_trip(%x: i32) {
  affine.for %i = 0 to 4 {
    %cell = memref.alloca() : memref<i32>
    affine.for %j = 0 to 4 {
      affine.store %x, %cell[] : memref<i32>
    }
  }
  return
}

// CHECK-LABEL: @handed_to_the_next_trip:
// CHECK: flow affine.yield {{.*}} carried value
// CHECK: flow memref.alloc {{.*}} carried value
// CHECK: output affine.yield {{.*}} carried value
// CHECK: anti affine.load {{.*}}, memory, direction (<)
// CHECK: flow affine.store {{.*}}, memory, direction (<)
func.func @handed_to_the_next_trip(%first: memref<i32>) {
  %last = affine.for %i = 0 to 4 iter_args(%old = %first) -> memref<i32> {
    %x = affine.load %old[] : memref<i32>
    %new = memref.alloc() : memref<i32>
    affine.store %x, %new[] : memref<i32>
    affine.yield %new : memref<i32>
  }
  return
}

func.func private @reads_g() -> i32 {
  %g = memref.get_global @g : memref<8xi32>
  %x = affine.load %g[0] : memref<8xi32>
  return %x : i32
}

// CHECK-LABEL: @calls:
// CHECK: anti func.call {{.*}} -> affine.store at [[#@LINE+8]]:5, memory
// CHECK: flow affine.store at [[#@LINE+7]]:5 -> func.call
func.func @calls() {
  %g = memref.get_global @g : memref<8xi32>
  %own = memref.alloca() : memref<8xi32>
  affine.for %i = 0 to 8 {
    %x = func.call @reads_g() : () -> i32
    affine.store %x, %own[%i] : memref<8xi32>
    affine.store %x, %g[%i] : memref<8xi32>
  }
  return
}

// CHECK-LABEL: @prints:
// CHECK: output vector.print {{.*}} -> vector.print {{.*}}, effects, direction (<)
func.func @prints() {
  affine.for %i = 0 to 8 {
    fact.range %i in [0, 7] : index
    vector.print %i : index
  }
  return
}
