// RUN: not terrace run --interpret %s --entry=zero_step 2>&1 | FileCheck %s --check-prefix=ZERO
// RUN: not terrace run --interpret %s --entry=backwards 2>&1 | FileCheck %s --check-prefix=BACKWARDS
// RUN: not terrace run --interpret %s --entry=poison 2>&1 | FileCheck %s --check-prefix=POISON
// RUN: not terrace run --interpret %s --entry=freed 2>&1 | FileCheck %s --check-prefix=FREED

func.func @zero_step() {
  %zero = arith.constant 0 : i32
  %ten = arith.constant 10 : i32
  // ZERO: stops.mlir:[[@LINE+1]]:3: error: {{.*}}step is not positive
  scf.for unsigned %i = %zero to %ten step %zero : i32 {}
  return
}

func.func @backwards() {
  // BACKWARDS: stops.mlir:[[@LINE+1]]:3: error: {{.*}}step is not positive
  scf.forall (%i) = (10) to (0) step (-1) {}
  return
}

func.func @poison() {
  %unknown = ub.poison : i1
  scf.while : () -> () {
    // POISON: stops.mlir:[[@LINE+1]]:5: error: {{.*}}poison
    scf.condition(%unknown)
  } do {
    scf.yield
  }
  return
}

func.func @freed() {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %outer = memref.alloca() : memref<index>
  %escaped = scf.for %i = %zero to %one step %one iter_args(%cell = %outer) -> memref<index> {
    %inner = memref.alloca() : memref<index>
    scf.yield %inner : memref<index>
  }
  // FREED: stops.mlir:[[@LINE+1]]:3: error:
  memref.store %one, %escaped[] : memref<index>
  return
}
