// RUN: not terrace run --interpret %s 2>&1 | FileCheck %s
// RUN: terrace-opt %s --canonicalize | not terrace run --interpret 2>&1 | FileCheck %s

func.func @main() {
  %false = arith.constant false
  // CHECK: error: {{.*}}assertion failed: out of cheese
  cf.assert %false, "out of cheese"
  return
}
