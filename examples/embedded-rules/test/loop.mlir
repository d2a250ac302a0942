// RUN: terrace-opt %s --load-pass-plugin=%plugin --merge-rotating-loop --validate-each | FileCheck %s
// RUN: terrace rules check --load-pass-plugin=%plugin --programs=0 --input=%s | FileCheck %s --check-prefix=TESTED
// TESTED: merge-rotating-loop: tested: it fired once, in 1 of 1 programs

// CHECK-LABEL: @thrice
// CHECK-NEXT: bits.rotate %arg0 by 6
// CHECK-NEXT: return
func.func @thrice(%x: i8) -> i8 {
  %last = affine.for %i = 0 to 3 iter_args(%y = %x) -> i8 {
    %next = bits.rotate %y by 2 : i8
    affine.yield %next : i8
  }
  return %last : i8
}
