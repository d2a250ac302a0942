// RUN: terrace-opt %s --insert-range-checks --optimize-range-checks --optimize-range-checks | FileCheck %s

// CHECK-LABEL: @symbolic
// CHECK-NOT: quad.check
// CHECK-NOT: scf.if
func.func @symbolic(%a: memref<?xi32>, %x: i32) {
  %zero = arith.constant 0 : index
  %n = memref.dim %a, %zero : memref<?xi32>
  affine.for %i = 1 to affine_map<()[n] -> (n - 1)>()[%n] {
    affine.store %x, %a[%i - 1] : memref<?xi32>
    affine.store %x, %a[%i + 1] : memref<?xi32>
    affine.for %j = 0 to affine_map<(i) -> (i + 1)>(%i) {
      affine.store %x, %a[%j] : memref<?xi32>
    }
  }
  return
}

// CHECK-LABEL: @branches
// CHECK-NOT: quad.check
func.func @branches(%n: index, %x: i32) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %a = memref.alloca(%n) : memref<?xi32>
  cf.br ^head(%zero : index)
^head(%i: index):
  %more = arith.cmpi slt, %i, %n : index
  cf.cond_br %more, ^body, ^end
^body:
  memref.store %x, %a[%i] : memref<?xi32>
  %next = arith.addi %i, %one : index
  cf.br ^head(%next : index)
^end:
  return
}

// The first check does not always run, and the second comes too late for it.
// CHECK-LABEL: @repeated
// CHECK: scf.if
// CHECK-COUNT-2: quad.check
// CHECK-NOT: quad.check
func.func @repeated(%a: memref<?xi32>, %i: index, %x: i32, %c: i1) {
  scf.if %c {
    memref.store %x, %a[%i] : memref<?xi32>
  }
  memref.store %x, %a[%i] : memref<?xi32>
  memref.store %x, %a[%i] : memref<?xi32>
  return
}

// The subscript that is loaded keeps its check in both versions.
// CHECK-LABEL: @versioned
// CHECK: scf.if
// CHECK-NOT: quad.check
// CHECK: %[[K:.*]] = memref.load
// CHECK: quad.check %[[K]]
// CHECK-NOT: quad.check
// CHECK: } else {
// CHECK-COUNT-2: quad.check {{.*}} {quad.fallback}
// CHECK-NOT: scf.if
func.func @versioned(%a: memref<?xindex>, %n: index) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  scf.for %i = %zero to %n step %one {
    scf.for %j = %zero to %n step %one {
      %row = arith.muli %i, %n : index
      %place = arith.addi %row, %j : index
      %k = memref.load %a[%place] : memref<?xindex>
      memref.store %i, %a[%k] : memref<?xindex>
    }
  }
  return
}

// CHECK-LABEL: @one_too_far
// CHECK: quad.check
func.func @one_too_far(%a: memref<?xi32>, %x: i32) {
  %zero = arith.constant 0 : index
  %n = memref.dim %a, %zero : memref<?xi32>
  affine.for %i = 0 to %n {
    affine.store %x, %a[%i + 1] : memref<?xi32>
  }
  return
}

// The sum comes out of whichever version ran.
// CHECK-LABEL: @versioned_branches
// CHECK: cf.cond_br {{.*}}, ^[[FAST:.*]](%[[INITIAL:.*]]), ^{{.*}}(%[[INITIAL]])
// CHECK-NOT: quad.check
// CHECK: memref.load
// CHECK: quad.check {{.*}} {quad.fallback}
// CHECK-NOT: quad.check
func.func @versioned_branches(%a: memref<?xindex>, %n: index) -> index {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  cf.br ^body(%zero, %zero : index, index)
^body(%i: index, %sum: index):
  %x = memref.load %a[%i] : memref<?xindex>
  %total = arith.addi %sum, %x : index
  %next = arith.addi %i, %one : index
  %more = arith.cmpi slt, %next, %n : index
  cf.cond_br %more, ^body(%next, %total : index, index), ^end
^end:
  return %total : index
}
