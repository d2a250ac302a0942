// Poison is harmless until it is observed; some operands are undefined at once.

// RUN: split-file --leading-lines %s %t
// RUN: not terrace run --interpret %t/division.mlir 2>&1 | FileCheck %t/division.mlir
// RUN: not terrace run --interpret %t/lane-division.mlir 2>&1 | FileCheck %t/lane-division.mlir
// RUN: not terrace run --interpret %t/branch.mlir 2>&1 | FileCheck %t/branch.mlir
// RUN: not terrace run --interpret %t/stored.mlir 2>&1 | FileCheck %t/stored.mlir
// RUN: not terrace run --interpret %t/address.mlir 2>&1 | FileCheck %t/address.mlir
// RUN: not terrace run --interpret %t/register.mlir 2>&1 | FileCheck %t/register.mlir
// RUN: not terrace run --interpret %t/printed.mlir 2>&1 | FileCheck %t/printed.mlir
// RUN: not terrace run --interpret %t/signature.mlir 2>&1 | FileCheck %t/signature.mlir
// RUN: not terrace run --interpret %t/not-a-function.mlir 2>&1 | FileCheck %t/not-a-function.mlir

//--- division.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: undefined behaviour: {{.*}}zero
func.func @main() {
  %zero = arith.constant 0 : i32
  %x = arith.divui %zero, %zero : i32
  return
}

//--- lane-division.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: undefined behaviour: {{.*}}zero
func.func @main() {
  %v = arith.constant dense<[1, 0]> : vector<2xi32>
  %x = arith.remsi %v, %v : vector<2xi32>
  return
}

//--- branch.mlir
// CHECK: :[[@LINE+6]]:{{[0-9]+}}: error: undefined behaviour: poison is used as a condition
// CHECK: :[[@LINE+4]]:{{[0-9]+}}: note: the value is defined here
func.func @main() {
  %max = arith.constant 127 : i8
  %sum = arith.addi %max, %max overflow<nsw> : i8
  %less = arith.cmpi slt, %sum, %max : i8
  cf.cond_br %less, ^done, ^done
^done:
  return
}

//--- stored.mlir
// CHECK: :[[@LINE+7]]:{{[0-9]+}}: error: undefined behaviour: poison is used as an integer
func.func @main() {
  %poison = ub.poison : index
  %cell = memref.alloca() : memref<index>
  memref.store %poison, %cell[] : memref<index>
  %i = memref.load %cell[] : memref<index>
  %a = memref.alloca() : memref<4xi8>
  %x = memref.load %a[%i] : memref<4xi8>
  return
}

//--- address.mlir
// CHECK: :[[@LINE+5]]:{{[0-9]+}}: error: undefined behaviour: poison is used as an address
func.func @main() {
  %c8 = arith.constant 8 : index
  %slot = quad.slot %c8 align 8
  %beyond = quad.offset inbounds %slot + %c8 * 2
  %x = quad.load %beyond : i8
  return
}

//--- register.mlir
// CHECK: :[[@LINE+5]]:{{[0-9]+}}: error: undefined behaviour: poison is passed to '@abs' as argument 0
func.func private @abs(i32) -> i32
func.func @main() {
  %reg = quad.register : !quad.reg<i32>
  %x = quad.get %reg : i32
  %y = call @abs(%x) : (i32) -> i32
  return
}

//--- printed.mlir
// CHECK: :[[@LINE+4]]:{{[0-9]+}}: error: undefined behaviour: poison
func.func private @printI64(i64)
func.func @main() {
  %poison = ub.poison : i64
  call @printI64(%poison) : (i64) -> ()
  return
}

//--- signature.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: undefined behaviour: calling '@main' with the wrong signature
func.func @main() {
  %f = quad.address @main
  quad.call %f(%f) : (!quad.ptr) -> ()
  return
}

//--- not-a-function.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: undefined behaviour: calling an address that is not a function's
func.func @main() {
  %null = quad.null
  quad.call %null() : () -> ()
  return
}
