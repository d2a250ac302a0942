// RUN: terrace-opt %s > %t.before
// RUN: terrace-opt %s --optimize-loops --remarks 2>%t | diff - %t.before
// RUN: FileCheck %s < %t
// RUN: terrace-opt %S/contraction.mlir --optimize-loops=budget=50 --remarks 2>&1 | FileCheck %s --check-prefix=BUDGET
// RUN: not terrace-opt %s --optimize-loops=vector-bits=100 2>&1 | FileCheck %s --check-prefix=OPTION
// BUDGET: remark: cannot optimise the nest: the integer set solver ran out of its budget
// OPTION: error: {{.*}}vector-bits must be a power of two

!grid = memref<?x?xf64>

func.func private @unknown(f64)

func.func @calls(%n: index, %a: !grid) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %x = affine.load %a[%j, %i] : !grid
      // CHECK: :[[@LINE+1]]:7: remark: cannot optimise the nest: 'func.call' is not understood
      func.call @unknown(%x) : (f64) -> ()
    }
  }
  return
}

func.func @strided(%n: index, %a: memref<?x?xf64, strided<[?, ?]>>, %x: f64) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      // CHECK: :[[@LINE+1]]:7: remark: cannot optimise the nest: 'affine.store' accesses an array whose last stride is not 1
      affine.store %x, %a[%j, %i] : memref<?x?xf64, strided<[?, ?]>>
    }
  }
  return
}

// One sum of floats has one order.
func.func @total(%n: index, %a: !grid, %start: f64) -> f64 {
  // CHECK: :[[@LINE+1]]:12: remark: left the nest as it is: no order that its dependences allow
  %total = affine.for %i = 0 to %n iter_args(%rows = %start) -> f64 {
    %sum = affine.for %j = 0 to %n iter_args(%so_far = %rows) -> f64 {
      %x = affine.load %a[%j, %i] : !grid
      %next = arith.addf %so_far, %x : f64
      affine.yield %next : f64
    }
    affine.yield %sum : f64
  }
  return %total : f64
}

func.func @small(%a: !grid, %x: f64) {
  // CHECK: :[[@LINE+1]]:3: remark: left the nest as it is: it does too little
  affine.for %i = 0 to 8 {
    affine.for %j = 0 to 8 {
      affine.store %x, %a[%j, %i] : !grid
    }
  }
  return
}
