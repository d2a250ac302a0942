// RUN: terrace-opt %s --print-dataflow=analysis=ranges | FileCheck %s

func.func @widened(%byte: i8) -> i32 {
  // CHECK: arith.extui {{.*}} "%0 = [0, 255]"
  %wide = arith.extui %byte : i8 to i32
  // CHECK: arith.addi {{.*}} "%1 = [0, 510]"
  %twice = arith.addi %wide, %wide : i32
  return %twice : i32
}
