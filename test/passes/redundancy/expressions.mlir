// RUN: terrace-opt %s --print-dataflow=analysis=available-expressions | FileCheck %s --check-prefix=ALL
// RUN: terrace-opt %s --print-dataflow=analysis=partially-available-expressions | FileCheck %s --check-prefix=SOME
// RUN: terrace-opt %s --print-dataflow=analysis=anticipated-expressions | FileCheck %s --check-prefix=BUSY

// ALL: arith.muli {{.*}}dataflow.before = "%1, %0"
// ALL: scf.yield
// ALL: arith.muli {{.*}}dataflow.before = "%0"
// SOME: scf.yield
// SOME: arith.muli {{.*}}dataflow.before = "%1, %0, %3"
// BUSY: arith.addi {{.*}}dataflow.before = "%1, %0, %3"
// BUSY: memref.load {{.*}}dataflow.after = "%3"
func.func @f(%c: i1, %a: memref<i32>, %x: i32) {
  %sum = arith.addi %x, %x : i32
  %cell = memref.load %a[] : memref<i32>
  scf.if %c {
    %product = arith.muli %x, %x : i32
    memref.store %product, %a[] : memref<i32>
    scf.yield
  }
  %again = arith.muli %x, %x : i32
  return
}
