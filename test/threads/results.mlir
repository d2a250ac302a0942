// Every loop here runs on threads, and gives what it gives on one.
// RUN: terrace run --interpret %s > %t.expected
// RUN: FileCheck %s < %t.expected
// RUN: terrace-opt %s --fork-parallel-loops='threads=3 min-work=0' --remarks -o %t.mlir 2>&1 \
// RUN:   | FileCheck %s --check-prefix=REMARK --implicit-check-not=stays
// RUN: terrace run --interpret %t.mlir | diff - %t.expected
// RUN: env OMP_WAIT_POLICY=passive terrace run -O0 %t.mlir | diff - %t.expected
// RUN: env OMP_WAIT_POLICY=passive terrace run -O2 %t.mlir | diff - %t.expected
// RUN: terrace build --emit=c -O0 %t.mlir -o %t.c && gcc -fopenmp -Wall -Werror %t.c -lm -o %t.exe
// RUN: env OMP_WAIT_POLICY=passive %t.exe | diff - %t.expected

// REMARK-COUNT-7: remark: runs on 3 threads

// A sum that any change to an element, or to its place, would change.
func.func private @digest(%a: memref<?xi64>) {
  %c0 = arith.constant 0 : index
  %zero = arith.constant 0 : i64
  %k = arith.constant 31 : i64
  %n = memref.dim %a, %c0 : memref<?xi64>
  %sum = affine.for %i = 0 to %n iter_args(%s = %zero) -> i64 {
    %x = affine.load %a[%i] : memref<?xi64>
    %m = arith.muli %s, %k : i64
    %t = arith.addi %m, %x : i64
    affine.yield %t : i64
  }
  vector.print %sum : i64
  return
}

// Negative bounds and steps in three dimensions, with an array on the stack for each trip.
func.func @box(%a: memref<?xi64>, %upper: index) {
  %m3 = arith.constant -3 : index
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  %c7 = arith.constant 7 : index
  scf.parallel (%i, %j, %k) = (%m3, %c0, %c1) to (%upper, %c7, %c7) step (%c2, %c3, %c1) {
    %own = memref.alloca() : memref<4xi64>
    %at = affine.apply affine_map<(i, j, k) -> ((i + 3) * 49 + j * 7 + k)>(%i, %j, %k)
    %x = arith.index_cast %at : index to i64
    memref.store %x, %own[%c2] : memref<4xi64>
    %old = memref.load %a[%at] : memref<?xi64>
    %y = memref.load %own[%c2] : memref<4xi64>
    %new = arith.addi %old, %y : i64
    memref.store %new, %a[%at] : memref<?xi64>
  }
  return
}

// The totals do not start from an identity.
func.func @integers(%a: memref<?xi64>, %n: index) -> (i64, i64) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %start = arith.constant 1000 : i64
  %r:2 = scf.parallel (%i) = (%c0) to (%n) step (%c1) init (%start, %start) -> (i64, i64) {
    %x = memref.load %a[%i] : memref<?xi64>
    scf.reduce(%x, %x : i64, i64) {
    ^bb0(%l: i64, %r: i64):
      %s = arith.addi %l, %r overflow<nsw> : i64
      scf.reduce.return %s : i64
    }, {
    ^bb0(%l: i64, %r: i64):
      %s = arith.minsi %r, %l : i64
      scf.reduce.return %s : i64
    }
  }
  return %r#0, %r#1 : i64, i64
}

// Neither can be regrouped. The records are so large that they take several rounds.
func.func @ordered(%n: index) -> (i32, i64) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %one = arith.constant 1.0 : f32
  %zero = arith.constant 0 : i64
  %three = arith.constant 3 : i64
  %wide = arith.constant dense<0> : vector<128xi64>
  %r:3 = scf.parallel (%i) = (%c1) to (%n) step (%c1) init (%one, %zero, %wide) -> (f32, i64, vector<128xi64>) {
    %x = arith.index_cast %i : index to i64
    %f = arith.sitofp %x : i64 to f32
    %q = arith.divf %one, %f : f32
    scf.reduce(%q, %x, %wide : f32, i64, vector<128xi64>) {
    ^bb0(%l: f32, %r: f32):
      %s = arith.addf %l, %r : f32
      scf.reduce.return %s : f32
    }, {
    ^bb0(%l: i64, %r: i64):
      %m = arith.muli %l, %three : i64
      %s = arith.subi %r, %m : i64
      scf.reduce.return %s : i64
    }, {
    ^bb0(%l: vector<128xi64>, %r: vector<128xi64>):
      scf.reduce.return %l : vector<128xi64>
    }
  }
  %bits = arith.bitcast %r#0 : f32 to i32
  return %bits, %r#1 : i32, i64
}

func.func @triangle(%n: index) -> i64 attributes {no_inline} {
  %sum = affine.parallel (%j) = (0) to (symbol(%n)) reduce ("addi") -> i64 {
    %x = arith.index_cast %j : index to i64
    affine.yield %x : i64
  }
  return %sum : i64
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %m9 = arith.constant -9 : index
  %n = arith.constant 400 : index
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %a = memref.alloc(%n) : memref<?xi64>
  scf.forall (%i) in (%n) {
    memref.store %zero, %a[%i] : memref<?xi64>
  }
  call @box(%a, %m9) : (memref<?xi64>, index) -> ()
  // CHECK: {{^}}0{{$}}
  call @digest(%a) : (memref<?xi64>) -> ()
  call @box(%a, %c4) : (memref<?xi64>, index) -> ()
  call @digest(%a) : (memref<?xi64>) -> ()

  // A fork within a fork, of none, one and more trips.
  scf.forall (%i) in (40) {
    %x = func.call @triangle(%i) : (index) -> i64
    memref.store %x, %a[%i] : memref<?xi64>
  }
  call @digest(%a) : (memref<?xi64>) -> ()
  // CHECK: {{^}}20880{{$}}
  // CHECK-NEXT: {{^}}0{{$}}
  scf.parallel (%i) = (%c0) to (%n) step (%c1) {
    %bin = arith.remui %i, %c4 : index
    %at = arith.addi %bin, %c4 : index
    %ten = arith.constant 25 : i64
    %old = memref.atomic_rmw addi %ten, %a[%at] : (i64, memref<?xi64>) -> i64
  }
  %c40 = arith.constant 40 : index
  %sum, %least = call @integers(%a, %c40) : (memref<?xi64>, index) -> (i64, i64)
  vector.print %sum : i64
  vector.print %least : i64
  // CHECK-NEXT: {{^}}1000{{$}}
  %none:2 = call @integers(%a, %c0) : (memref<?xi64>, index) -> (i64, i64)
  vector.print %none#0 : i64

  %c1100 = arith.constant 1100 : index
  %bits, %mixed = call @ordered(%c1100) : (index) -> (i32, i64)
  vector.print %bits : i32
  vector.print %mixed : i64
  memref.dealloc %a : memref<?xi64>
  return
}
