// RUN: terrace run -O0 %s | FileCheck %s
// RUN: terrace run -O3 %s | FileCheck %s

// Together the trips take a gigabyte of stack, so each must give its own back.
func.func @sum(%size: index) -> index {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %trips = arith.constant 16384 : index
  %sum = scf.for %i = %zero to %trips step %one iter_args(%total = %zero) -> index {
    %scratch = memref.alloca(%size) : memref<?xindex>
    memref.store %i, %scratch[%zero] : memref<?xindex>
    %stored = memref.load %scratch[%zero] : memref<?xindex>
    %next = arith.addi %total, %stored : index
    scf.yield %next : index
  }
  return %sum : index
}

func.func @main() {
  %size = arith.constant 8192 : index
  %sum = call @sum(%size) : (index) -> index
  // CHECK: 134209536
  func.call @show_index(%sum) : (index) -> ()
  return
}

func.func private @printI64(i64)
func.func private @printNewline()

func.func @show_index(%n: index) {
  %wide = arith.index_cast %n : index to i64
  call @printI64(%wide) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}
