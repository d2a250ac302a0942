// RUN: terrace-opt %s --canonicalize --validate-each --validate-steps=100 -o %t 2>&1 | FileCheck %s

// CHECK: validate-each: checked 1 changed function in 1 run; could not exercise 3
func.func @fine() {
  %dead = arith.constant 0 : i32
  return
}

// CHECK-NEXT: 1 (@tensor): cannot interpret a value of type 'tensor<4xf32>'
func.func @tensor(%x: tensor<4xf32>) {
  %dead = arith.constant 0 : i32
  return
}

// CHECK-NEXT: 1 (@undefined): its behaviour was undefined on every input tried
func.func @undefined() -> i32 {
  %dead = arith.constant 0 : i32
  %cell = memref.alloca() : memref<i32>
  %x = memref.load %cell[] : memref<i32>
  return %x : i32
}

// CHECK-NEXT: 1 (@endless): the step budget is spent
func.func @endless() {
  %dead = arith.constant 0 : i32
  cf.br ^again
^again:
  cf.br ^again
}
