// Each wrong pass is caught on the function written for it, and the real passes are not.

// RUN: split-file %s %t
// DEFINE: %{pass} =
// DEFINE: %{check} = not wrong-opt %t/%{pass}.mlir --wrong-%{pass} --validate-each --validate-reproducer=%t/saved \
// DEFINE:   2>&1 | FileCheck %t/%{pass}.mlir -DPASS=wrong-%{pass}
// REDEFINE: %{pass} = sink-past-other-names
// RUN: %{check}
// REDEFINE: %{pass} = sink-past-calls
// RUN: %{check}
// REDEFINE: %{pass} = erase-unused-calls
// RUN: %{check}
// REDEFINE: %{pass} = sink-past-unknown-subscripts
// RUN: %{check}
// REDEFINE: %{pass} = peel-first-trip
// RUN: %{check}
// REDEFINE: %{pass} = round-trip-count
// RUN: %{check}
// REDEFINE: %{pass} = speculate
// RUN: %{check}
// REDEFINE: %{pass} = forget-carried-values
// RUN: %{check}
// REDEFINE: %{pass} = assign-in-order
// RUN: %{check}
// REDEFINE: %{pass} = compare-by-difference
// RUN: %{check}
// REDEFINE: %{pass} = keep-overflow-flags
// RUN: %{check}
// REDEFINE: %{pass} = reassociate-floats
// RUN: %{check}
// REDEFINE: %{pass} = negate-by-subtraction
// RUN: %{check}

// RUN: terrace-opt %s -O2 --lower-to=quad -O2 --validate-each --validate-trials=12 --validate-steps=2000 -o %t/out \
// RUN:   2>&1 | FileCheck %s --check-prefix=REAL
// REAL: checked {{[1-9][0-9]+}} changed functions in {{[0-9]+}} runs; could not exercise 0

//--- sink-past-other-names.mlir
// Rule 1: different names are not different memory.
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@aliased': a difference in result #0
func.func @aliased(%a: memref<?xi32>, %b: memref<?xi32, strided<[?], offset: ?>>, %i: index, %x: i32) -> i32 {
  memref.store %x, %a[%i] : memref<?xi32>
  %y = memref.load %b[%i] : memref<?xi32, strided<[?], offset: ?>>
  return %y : i32
}

//--- sink-past-calls.mlir
// Rule 2: calls are effects.
func.func private @look(memref<i32>)
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@published': a difference in item 1 of argument #0 of external call 1 (to '@look')
func.func @published(%a: memref<i32>, %x: i32) {
  memref.store %x, %a[] : memref<i32>
  call @look(%a) : (memref<i32>) -> ()
  return
}

//--- erase-unused-calls.mlir
func.func private @next() -> i32
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@ignored': its effects differ
func.func @ignored() {
  %unused = call @next() : () -> i32
  return
}

//--- sink-past-unknown-subscripts.mlir
// Rule 3: what cannot be analysed is dependent.
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@subscripts': a difference in result #0
func.func @subscripts(%a: memref<8xf32>, %i: index, %j: index, %x: f32) -> f32 {
  memref.store %x, %a[%i] : memref<8xf32>
  %y = memref.load %a[%j] : memref<8xf32>
  return %y : f32
}

//--- peel-first-trip.mlir
// Rule 4: a loop may run zero times, and has one trip count.
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@empty': its effects differ
func.func @empty(%from: index, %to: index) {
  %one = arith.constant 1 : index
  scf.for %i = %from to %to step %one {
    vector.print %i : index
  }
  return
}

//--- round-trip-count.mlir
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@stepped': a difference in item {{[0-9]+}} of the contents of buffer0
func.func @stepped(%a: memref<?xindex>) {
  %zero = arith.constant 0 : index
  %three = arith.constant 3 : index
  %n = memref.dim %a, %zero : memref<?xindex>
  scf.for %i = %zero to %n step %three {
    memref.store %n, %a[%i] : memref<?xindex>
  }
  return
}

//--- speculate.mlir
// Rule 5: free of effects is not safe to speculate.
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@guarded': it ends in another way
func.func @guarded(%x: i32, %y: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %safe = arith.cmpi ne, %y, %zero : i32
  %result = scf.if %safe -> i32 {
    %quotient = arith.divui %x, %y : i32
    scf.yield %quotient : i32
  } else {
    scf.yield %zero : i32
  }
  return %result : i32
}

//--- forget-carried-values.mlir
// Rule 6: carried values are dependences, and are assigned all at once.
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@doubled': a difference in result #0
func.func @doubled(%n: index, %x: i64) -> i64 {
  %last = affine.for %i = 0 to %n iter_args(%value = %x) -> i64 {
    %twice = arith.addi %value, %value : i64
    affine.yield %twice : i64
  }
  return %last : i64
}

//--- assign-in-order.mlir
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@swapped': a difference in result #0
func.func @swapped(%n: index, %x: i8, %y: i8) -> i8 {
  %last:2 = affine.for %i = 0 to %n iter_args(%p = %x, %q = %y) -> (i8, i8) {
    affine.yield %q, %p : i8, i8
  }
  return %last#1 : i8
}

//--- compare-by-difference.mlir
// Rule 7: integers wrap.
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@less': a difference in result #0
func.func @less(%x: i64, %y: i64) -> i1 {
  %less = arith.cmpi slt, %x, %y : i64
  return %less : i1
}

//--- keep-overflow-flags.mlir
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@difference': a difference in result #0
func.func @difference(%x: i32, %y: i32) -> i32 {
  %difference = arith.subi %x, %y overflow<nuw> : i32
  return %difference : i32
}

//--- reassociate-floats.mlir
// Rule 8: floats are not reals.
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@sum': a difference in result #0
func.func @sum(%x: f64, %y: f64, %z: f64) -> f64 {
  %part = arith.addf %x, %y : f64
  %sum = arith.addf %part, %z : f64
  return %sum : f64
}

//--- negate-by-subtraction.mlir
// CHECK: error: pass '[[PASS]]' changed the behaviour of '@negated': a difference in result #0
func.func @negated(%x: f32) -> f32 {
  %negated = arith.negf %x : f32
  return %negated : f32
}
