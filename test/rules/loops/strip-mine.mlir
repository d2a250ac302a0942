// RUN: terrace-opt %s --loop-strip-mine=size=4 --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --loop-strip-mine --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=DEFAULT

// CHECK-LABEL: @affine
// CHECK-NEXT: affine.for %[[S:.*]] = 0 to %arg0 step 8 iter_args
// CHECK-NEXT: affine.for {{.*}} to min affine_map<(d0)[s0] -> (d0 + 8, s0)>(%[[S]])[%arg0] step 2 iter_args
// DEFAULT: step 64
func.func @affine(%n: index) -> index {
  %end = affine.for %i = 0 to %n step 2 iter_args(%x = %n) -> index {
    %next = arith.subi %i, %x : index
    affine.yield %next : index
  }
  return %end : index
}

// CHECK-LABEL: @bytes
// CHECK: scf.for unsigned
// CHECK: arith.select
// CHECK: scf.for unsigned
func.func @bytes(%from: i8, %to: i8, %by: i8) {
  scf.for unsigned %i = %from to %to step %by : i8 {
    vector.print %i : i8
  }
  return
}

func.func @long_step(%from: i8, %to: i8) {
  %by = arith.constant 40 : i8
  // SAYS: [[#@LINE+1]]:3: remark: not applied: {{.*}}would overflow
  scf.for %i = %from to %to step %by : i8 {
    vector.print %i : i8
  }
  return
}
// SAYS: could not exercise 0
