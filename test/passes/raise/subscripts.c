// Subscripts that are not affine are computed as indices, in an array that is known to hold them.
// RUN: terrace import -ffp-contract=off %s | terrace-opt --inline --mem2reg --canonicalize --cse --raise --canonicalize --cse \
// RUN:   --mlir-print-local-scope -o %t.mlir
// RUN: FileCheck %s --implicit-check-not=cf.cond_br < %t.mlir
// RUN: %cc -ffp-contract=off %s -lm -o %t && %t > %t.expected
// RUN: terrace run --interpret %t.mlir | diff %t.expected -
#include "Inputs/trials.h"

static int clamp(int x, int low, int high) { return x < low ? low : x > high ? high : x; }

// CHECK-LABEL: @clamped
// CHECK: %[[ROWS:.*]] = arith.maxsi
// CHECK: %[[IN:.*]] = quad.view inbounds %arg2[%[[ROWS]], %{{.*}}] : memref<?x?xi8>
// CHECK-COUNT-4: affine.for
// CHECK-NOT: {{i32|select}}
// CHECK: memref.load %[[IN]][%{{.*}}, %{{.*}}]
// CHECK-NOT: raise.original
KERNEL clamped(int h, int w, const uint8_t *in, int *out) {
  FOR(y, h) FOR(x, w) FOR(v, 3) FOR(u, 3)
    out[y * w + x] += in[clamp(y + v - 1, 0, h - 1) * w + clamp(x + u - 1, 0, w - 1)];
}

// CHECK-LABEL: @neighbours
// CHECK-NOT: quad.load
// CHECK-COUNT-3: memref.load %{{.*}} : memref<?x?xf32>
KERNEL neighbours(int h, int w, const float *in, float *out) {
  FOR(y, h) FOR(x, w) {
    int up = y > 0 ? y - 1 : 0, left = x == 0 ? 0 : x - 1, right = x + 1 < w ? x + 1 : x;
    out[y * w + x] = in[up * w + x] + 2 * in[y * w + left] + 4 * in[y * w + right];
  }
}

// One reflection is enough only if the radius is small.
// CHECK-LABEL: @mirrored
// CHECK: scf.if
// CHECK: arith.minsi %{{.*}} : index
// CHECK-NEXT: memref.load
// CHECK: raise.original
KERNEL mirrored(int n, int r, const float *in, float *out) {
  FOR(i, n) for (int k = -r; k <= r; k++) {
    int at = i + k;
    if (at < 0)
      at = -at;
    if (at >= n)
      at = 2 * n - 2 - at;
    out[i] += in[at];
  }
}

// CHECK-LABEL: @wrapped
// CHECK: arith.remsi
// CHECK: memref.load %{{.*}} : memref<?x?xf32>
KERNEL wrapped(int h, int w, const float *in, float *out) {
  FOR(y, h) FOR(x, w) out[y * w + x] = in[(y + h - 1) % h * w + (x + 1) % w];
}

// CHECK-LABEL: @histogram
// CHECK: %[[BINS:.*]] = quad.view inbounds %arg3[%c32]
// CHECK: memref.store %{{.*}}, %[[BINS]]
KERNEL histogram(int h, int w, const uint8_t *in, int *bins) {
  FOR(y, h) FOR(x, w) bins[in[y * w + x] >> 3]++;
}

// CHECK-LABEL: @strided
// CHECK-COUNT-3: affine.for
// CHECK: memref.load %{{.*}} : memref<?xf32>
KERNEL strided(int h, int w, int stride, int pitch, const float *in, float *out) {
  FOR(y, h) FOR(x, w) FOR(v, 2) out[y * w + x] += in[(y * stride + v) * pitch + x * stride];
}

// Nothing is known of the subscript, which may be negative.
// CHECK-LABEL: @gathered
// CHECK: quad.load
KERNEL gathered(int h, int w, const int *where, const float *in, float *out) {
  FOR(y, h) FOR(x, w) out[y * w + x] = in[where[y * w + x]];
}

// CHECK-LABEL: @main
int main(void) {
  fill();
  TRY(clamped(3, 4, P, J)), TRY(clamped(1, 1, P, J)), TRY(clamped(0, 3, P, J));
  TRY(neighbours(3, 4, A, C)), TRY(neighbours(2, 1, A, C));
  TRY(mirrored(6, 2, A, C)), TRY(mirrored(3, 2, A, C)), TRY(mirrored(2, 5, A + 20, C));
  TRY(wrapped(3, 5, A, C)), TRY(histogram(4, 5, P, J));
  TRY(strided(3, 3, 2, 7, A, C)), TRY(strided(2, 2, -2, 5, A + 30, C));
  TRY(gathered(3, 4, J, A + 10, C));
}
