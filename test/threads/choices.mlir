// RUN: terrace-opt %s --fork-parallel-loops='threads=4' --remarks -o %t 2>&1 | FileCheck %s --implicit-check-not=remark:
// RUN: FileCheck %s --check-prefix=IR < %t
// RUN: %roundtrip %t
// RUN: not terrace-opt %s --fork-parallel-loops='threads=0' 2>&1 | FileCheck %s --check-prefix=NONE
// NONE: error: the number of threads must be from 1 to 1024

func.func private @unknown()
func.func private @indirectly() {
  call @unknown() : () -> ()
  return
}

// IR-LABEL: func.func @sizes
// IR: quad.fork @sizes_parallel_1
// IR: arith.cmpf oge
// IR: quad.fork @sizes_parallel_2
// IR: } else {
// IR-NEXT: scf.parallel
// IR: func.func private @sizes_parallel_{{.*}} memref<1000x1000xf32> {llvm.noalias}
func.func @sizes(%n: index, %x: f32) {
  %a = memref.alloc() : memref<1000x1000xf32>
  // CHECK: [[@LINE+1]]:3: remark: stays on one thread: it has too little work
  affine.parallel (%i, %j) = (0, 0) to (10, 10) {
    affine.store %x, %a[%i, %j] : memref<1000x1000xf32>
  }
  // CHECK: [[@LINE+1]]:3: remark: runs on 4 threads [
  affine.parallel (%i) = (0) to (1000) {
    affine.parallel (%j) = (0) to (%i) {
      affine.store %x, %a[%i, %j] : memref<1000x1000xf32>
    }
  }
  // CHECK: [[@LINE+1]]:3: remark: runs on 4 threads when it has enough work
  scf.forall (%i, %j) in (%n, %n) {
    memref.store %x, %a[%i, %j] : memref<1000x1000xf32>
  }
  return
}

// Arguments may overlap.
// IR-LABEL: func.func private @copy_parallel_1
// IR-NOT: noalias
// IR-SAME: {{$}}
func.func @copy(%a: memref<?xf32>, %b: memref<?xf32>, %n: index) {
  // CHECK: [[@LINE+1]]:3: remark: runs on 4 threads when
  scf.forall (%i) in (%n) {
    %x = memref.load %a[%i] : memref<?xf32>
    memref.store %x, %b[%i] : memref<?xf32>
  }
  return
}

func.func @order(%a: memref<?xf32>, %b: memref<i32>, %n: index, %x: f32, %k: i32, %ok: i1) -> f32 {
  // CHECK: [[@LINE+1]]:3: remark: stays on one thread: it prints
  scf.forall (%i) in (%n) {
    vector.print %i : index
    // CHECK: [[@LINE+1]]:5: remark: runs on 4 threads when
    scf.forall (%j) in (%n) {
      memref.store %x, %a[%j] : memref<?xf32>
    }
  }
  // CHECK: [[@LINE+1]]:3: remark: stays on one thread: the order of its calls of '@indirectly' may be seen
  scf.forall (%i) in (%n) {
    func.call @indirectly() : () -> ()
  }
  // CHECK: [[@LINE+1]]:3: remark: stays on one thread: the first 'cf.assert' to fail
  scf.forall (%i) in (%n) {
    cf.assert %ok, "no"
  }
  // CHECK: [[@LINE+1]]:3: remark: stays on one thread: the result of its atomic updates
  scf.forall (%i) in (%n) {
    %old = memref.atomic_rmw addf %x, %a[%n] : (f32, memref<?xf32>) -> f32
  }
  // CHECK: [[@LINE+1]]:3: remark: stays on one thread: the result of its atomic updates
  scf.forall (%i) in (%n) {
    %first = memref.atomic_rmw addi %k, %b[] : (i32, memref<i32>) -> i32
    %second = memref.atomic_rmw muli %k, %b[] : (i32, memref<i32>) -> i32
  }
  %register = quad.register : !quad.reg<f32>
  // CHECK: [[@LINE+1]]:3: remark: stays on one thread: its trips share a pseudo-register
  scf.forall (%i) in (%n) {
    quad.set %register = %x : f32
  }
  // CHECK: [[@LINE+1]]:10: remark: stays on one thread: its reduction must keep its order
  %sum = affine.parallel (%i) = (0) to (%n) reduce ("addf") -> f32 {
    %y = affine.load %a[%i] : memref<?xf32>
    affine.yield %y : f32
  }
  return %sum : f32
}
