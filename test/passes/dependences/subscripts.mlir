// RUN: terrace-opt %s --print-dependences=brief -o /dev/null 2>&1 | FileCheck %s --implicit-check-not=' -> '

// CHECK-LABEL: @stencil:
func.func @stencil(%a: memref<?x?xf32>, %n: index) {
  affine.for %i = 1 to %n {
    affine.for %j = 0 to affine_map<()[n] -> (n - 1)>()[%n] {
      // CHECK: flow affine.store at [[#@LINE+2]]:7 -> affine.load at [[#@LINE+1]]:12, memory, direction (<, >), distance (1, -1)
      %x = affine.load %a[%i - 1, %j + 1] : memref<?x?xf32>
      affine.store %x, %a[%i, %j] : memref<?x?xf32>
    }
  }
  return
}

// CHECK-LABEL: @even_and_odd:
func.func @even_and_odd(%a: memref<?xf32>, %n: index) {
  affine.for %i = 0 to %n {
    %x = affine.load %a[2 * %i + 1] : memref<?xf32>
    affine.store %x, %a[2 * %i] : memref<?xf32>
  }
  return
}

// CHECK-LABEL: @steps:
// CHECK: flow {{.*}} direction (<), distance (8)
func.func @steps(%a: memref<?xf32>, %first: index, %n: index) {
  affine.for %i = %first to %n step 4 {
    %x = affine.load %a[%i - 2] : memref<?xf32>
    %y = affine.load %a[%i - 8] : memref<?xf32>
    affine.store %x, %a[%i] : memref<?xf32>
  }
  return
}

// CHECK-LABEL: @halves:
func.func @halves(%a: memref<?xf32>, %n: index) {
  affine.for %i = 0 to %n {
    %x = affine.load %a[%i + symbol(%n)] : memref<?xf32>
    affine.store %x, %a[%i] : memref<?xf32>
  }
  return
}

// CHECK-LABEL: @unknown_offset:
// CHECK: anti {{.*}} direction (<), distance (1..)
// CHECK: anti {{.*}} direction (=)
// CHECK: flow {{.*}} direction (<), distance (1..)
func.func @unknown_offset(%a: memref<?xf32>, %n: index, %k: index) {
  affine.for %i = 0 to %n {
    %x = affine.load %a[%i + symbol(%k)] : memref<?xf32>
    affine.store %x, %a[%i] : memref<?xf32>
  }
  return
}

// CHECK-LABEL: @triangles:
func.func @triangles(%a: memref<?x?xf32>, %n: index) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to affine_map<(i) -> (i)>(%i) {
      %x = affine.load %a[%j, %i] : memref<?x?xf32>
      affine.store %x, %a[%i, %j] : memref<?x?xf32>
    }
  }
  return
}

// CHECK-LABEL: @tiles:
// CHECK: flow {{.*}} direction (<, <), distance (32, 1)
// CHECK: flow {{.*}} direction (=, <), distance (0, 1)
func.func @tiles(%a: memref<?xf32>, %n: index) {
  affine.for %t = 0 to %n step 32 {
    affine.for %i = affine_map<(t) -> (t)>(%t) to min affine_map<(t)[n] -> (t + 32, n)>(%t)[%n] {
      %x = affine.load %a[%i] : memref<?xf32>
      affine.store %x, %a[%i + 1] : memref<?xf32>
    }
  }
  return
}

// CHECK-LABEL: @quotients:
// CHECK: output {{.*}} direction (<), distance (4..12)
// CHECK: output {{.*}} direction (<), distance (1..3)
func.func @quotients(%a: memref<2x4xf32>, %x: f32) {
  affine.for %i = 0 to 16 {
    affine.store %x, %a[0, %i mod 4] : memref<2x4xf32>
    affine.store %x, %a[1, %i floordiv 4] : memref<2x4xf32>
  }
  return
}

// CHECK-LABEL: @guards:
// CHECK: flow {{.*}} direction (<), distance (1..4)
func.func @guards(%a: memref<1xf32>, %x: f32) {
  affine.for %i = 0 to 5 {
    affine.if affine_set<(i) : (i == 0)>(%i) {
      affine.store %x, %a[0] : memref<1xf32>
    } else {
      %y = affine.load %a[0] : memref<1xf32>
    }
  }
  return
}

// CHECK-LABEL: @parallel:
// CHECK: output {{.*}} direction (=, <), distance (0, 2..6)
// CHECK: output {{.*}} direction (<, =), distance (1..3, 0)
func.func @parallel(%x: f32) {
  %a = memref.alloca() : memref<8xf32>
  affine.parallel (%i, %j) = (0, 0) to (4, 8) step (1, 2) {
    affine.store %x, %a[%i] : memref<8xf32>
  }
  %b = memref.alloca() : memref<8xf32>
  scf.forall (%i, %j) in (4, 8) {
    memref.store %x, %b[%j] : memref<8xf32>
  }
  return
}

// CHECK-LABEL: @lanes:
// CHECK: flow {{.*}} direction (<), distance (4)
func.func @lanes(%a: memref<?xf32>, %n: index) {
  affine.for %i = 4 to %n step 4 {
    %x = affine.vector_load %a[%i - 4] : memref<?xf32>, vector<2xf32>
    affine.vector_store %x, %a[%i + 1] : memref<?xf32>, vector<2xf32>
  }
  return
}

// Four times the factor is 2^64.
// CHECK-LABEL: @wraps:
// CHECK: output {{.*}} direction (<), distance (4)
func.func @wraps(%a: memref<?xf32>, %x: f32) {
  %c0 = arith.constant 0 : index
  %c4 = arith.constant 4 : index
  %c8 = arith.constant 8 : index
  %factor = arith.constant 4611686018427387904 : index
  scf.for %i = %c0 to %c8 step %c4 {
    %k = arith.muli %i, %factor : index
    memref.store %x, %a[%k] : memref<?xf32>
  }
  return
}

// CHECK-LABEL: @narrow:
// CHECK: output memref.store at [[#@LINE+9]]:5 {{.*}} direction (<), distance (64)
func.func @narrow(%a: memref<2x?xf32>, %x: f32, %n: i8) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %zero = arith.constant 0 : i8
  %four = arith.constant 4 : i8
  scf.for %i = %zero to %n step %four : i8 {
    %wraps = arith.muli %i, %four : i8
    %j = arith.index_castui %wraps : i8 to index
    memref.store %x, %a[%c0, %j] : memref<2x?xf32>
    %does_not = arith.muli %i, %four overflow<nsw> : i8
    %k = arith.index_cast %does_not : i8 to index
    memref.store %x, %a[%c1, %k] : memref<2x?xf32>
  }
  return
}

// The row is loaded afresh on each trip of the outer loop.
// CHECK-LABEL: @indirect:
// CHECK: output {{.*}} direction (<, =), distance (1.., 0)
func.func @indirect(%x: f32, %n: index, %rows: memref<?xindex>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %a = memref.alloc(%n, %n) : memref<?x?xf32>
  scf.for %i = %c0 to %n step %c1 {
    %row = memref.load %rows[%i] : memref<?xindex>
    scf.for %j = %c0 to %n step %c1 {
      memref.store %x, %a[%row, %j] : memref<?x?xf32>
    }
  }
  return
}

// CHECK-LABEL: @addresses:
// CHECK: flow quad.store {{.*}} direction (<), distance (1..2)
func.func @addresses(%p: !quad.ptr, %n: index) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c6 = arith.constant 6 : index
  scf.for %i = %c0 to %n step %c1 {
    %here = quad.offset %p + %i * 4
    %x = quad.load %here : i32
    %there = quad.offset %here + %c6
    quad.store %x, %there : i32
  }
  return
}
