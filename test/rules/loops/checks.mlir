// What a check protects does not run before it. Here the check fails, and what follows would be undefined.

// RUN: not terrace run --interpret %s --entry=fused 2>&1 | FileCheck %s --check-prefix=STOPS
// RUN: terrace-opt %s --affine-loop-fusion | not terrace run --interpret --entry=fused - 2>&1 | FileCheck %s --check-prefix=STOPS
// RUN: terrace-opt %s --loop-distribute | not terrace run --interpret --entry=distributed - 2>&1 | FileCheck %s --check-prefix=STOPS
// RUN: terrace-opt %s --affine-loop-unroll-jam | not terrace run --interpret --entry=jammed - 2>&1 | FileCheck %s --check-prefix=STOPS
// RUN: terrace-opt %s --loop-peel=mode=guard | not terrace run --interpret --entry=peeled - 2>&1 | FileCheck %s --check-prefix=STOPS
// RUN: terrace-opt %s --loop-distribute | FileCheck %s

// STOPS: the check fails

!row = memref<4xindex>
memref.global constant @places : !row = dense<[0, 1, 2, 9]>

func.func @fused() {
  %places = memref.get_global @places : !row
  %a = memref.alloca() : !row
  %size = arith.constant 4 : index
  affine.for %i = 0 to 4 {
    %place = affine.load %places[%i] : !row
    %fits = arith.cmpi ult, %place, %size : index
    cf.assert %fits, "the check fails"
  }
  affine.for %i = 0 to 4 {
    %place = affine.load %places[3 - %i] : !row
    memref.store %i, %a[%place] : !row
  }
  return
}

// The store must come first, since the next check reads it.
func.func @distributed() {
  %a = memref.alloca() : !row
  %three = arith.constant 3 : index
  affine.store %three, %a[0] : !row
  affine.for %i = 0 to 9 {
    %last = affine.load %a[%i] : !row
    %goes_on = arith.cmpi ne, %i, %last : index
    cf.assert %goes_on, "the check fails"
    affine.store %three, %a[%i + 1] : !row
  }
  return
}

func.func @jammed() {
  %a = memref.alloca() : memref<2x4xindex>
  %one = arith.constant 1 : index
  affine.for %i = 0 to 4 {
    affine.for %j = 0 to 4 {
      affine.store %j, %a[%i, %j] : memref<2x4xindex>
    }
    %goes_on = arith.cmpi ne, %i, %one : index
    cf.assert %goes_on, "the check fails"
  }
  return
}

func.func @peeled() {
  %places = memref.get_global @places : !row
  %divisor = affine.load %places[0] : !row
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %end = arith.constant 8 : index
  scf.for %i = %zero to %end step %one {
    %divides = arith.cmpi ne, %divisor, %zero : index
    cf.assert %divides, "the check fails"
    %limit = arith.divui %end, %divisor : index
    %is_early = arith.cmpi slt, %i, %limit : index
    scf.if %is_early {
      vector.print %i : index
    }
  }
  return
}

// The checks may all run first.
// CHECK-LABEL: @checks_first
// CHECK: cf.assert
// CHECK: affine.for
// CHECK-NEXT: affine.store
func.func @checks_first(%a: memref<?xindex>, %n: index, %size: index) {
  affine.for %i = 0 to %n {
    %fits = arith.cmpi ult, %i, %size : index
    cf.assert %fits, "out of range"
    affine.store %i, %a[%i] : memref<?xindex>
  }
  return
}
