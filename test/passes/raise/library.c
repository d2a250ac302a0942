// Calls of the maths library do not keep a nest low, and still set errno.
// RUN: terrace import -ffp-contract=off %s | terrace-opt --inline --mem2reg --canonicalize --cse --raise --canonicalize --cse \
// RUN:   --mlir-print-local-scope -o %t.mlir
// RUN: FileCheck %s --implicit-check-not=cf.cond_br < %t.mlir
// RUN: %cc -ffp-contract=off %s -lm -o %t && %t > %t.expected
// RUN: terrace run -O0 %t.mlir | diff %t.expected -
#include "Inputs/trials.h"
#include <errno.h>
#include <math.h>

// CHECK-LABEL: @roots
// CHECK-COUNT-2: affine.for
// CHECK: math.sqrt
// CHECK: scf.if
// CHECK-NEXT: call @sqrtf
KERNEL roots(int m, int n, const float *in, float *out) {
  FOR(i, m) FOR(j, n) out[i * n + j] = sqrtf(in[i * n + j]) > 1;
}

// A sum of squares has a root.
// CHECK-LABEL: @norms
// CHECK: math.sqrt
// CHECK-NOT: call
KERNEL norms(int m, int n, const float *in, float *out) {
  FOR(i, m) {
    float sum = 0;
    FOR(j, n) sum += in[i * n + j] * in[i * n + j];
    out[i] = sqrtf(sum);
  }
}

// CHECK-LABEL: @rounded
// CHECK-COUNT-2: affine.for
// CHECK: math.roundeven
// CHECK: math.round
// CHECK-NOT: call
KERNEL rounded(int m, int n, const float *in, int *out) {
  FOR(i, m) FOR(j, n) out[i * n + j] = lrintf(in[i * n + j] / 2) * 100 + lroundf(in[i * n + j] / 2);
}

// CHECK-LABEL: @main
int main(void) {
  fill();
  errno = 0;
  TRY(roots(3, 4, A, C)), TRY(J[0] = errno);
  TRY(roots(3, 4, B, C)), TRY(J[0] = errno);
  TRY(norms(3, 4, B, C)), TRY(rounded(3, 5, B, J));
}
