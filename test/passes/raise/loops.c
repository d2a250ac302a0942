// Loops and addresses as people write them become affine loops over arrays, and compute the same.
// RUN: terrace import -ffp-contract=off %s | terrace-opt --inline --mem2reg --canonicalize --cse --raise --canonicalize --cse \
// RUN:   --mlir-print-local-scope -o %t.mlir
// RUN: FileCheck %s --implicit-check-not=cf.cond_br < %t.mlir
// RUN: %cc -ffp-contract=off %s -lm -o %t && %t > %t.expected
// RUN: terrace run --interpret %t.mlir | diff %t.expected -
#include "Inputs/trials.h"

// CHECK-LABEL: @flat
// CHECK: affine.for %[[I:.*]] = 0 to
// CHECK: affine.for %[[J:.*]] = 0 to
// CHECK: affine.for %[[K:.*]] = 0 to {{.*}} iter_args
// CHECK-NEXT: affine.load %{{.*}}[%[[I]], %[[K]]] : memref<?x?xf32>
// CHECK-NEXT: affine.load %{{.*}}[%[[K]], %[[J]]] : memref<?x?xf32>
// CHECK: affine.store %{{.*}}[%[[I]], %[[J]]] : memref<?x?xf32>
// CHECK-NOT: raise.original
KERNEL flat(int m, int n, int p, const float *a, const float *b, float *c) {
  FOR(i, m) FOR(j, n) {
    float sum = 0;
    FOR(k, p) sum += a[i * p + k] * b[k * n + j];
    c[i * n + j] = sum;
  }
}

// CHECK-LABEL: @walking
// CHECK: affine.for %[[I:.*]] = 0 to
// CHECK: affine.for %[[J:.*]] = 0 to
// CHECK: affine.load %{{.*}}[%[[I]], %[[J]]]
// CHECK-NEXT: affine.load %{{.*}}[%[[J]]]
// CHECK: affine.store %{{.*}}[%[[I]]]
KERNEL walking(size_t m, size_t n, const float *a, const float *x, float *y) {
  for (float *end = y + m; y != end; y++) {
    float sum = 0;
    for (const float *p = x; p < x + n;)
      sum += *a++ * *p++;
    *y = sum;
  }
}

// CHECK-LABEL: @downwards
// CHECK: affine.for
// CHECK: affine.for
// CHECK: affine.load %{{.*}} : memref<?x?xf32>
KERNEL downwards(size_t n, const float *u, float *x) {
  for (size_t i = n; i-- > 0;)
    for (size_t k = i + 1; k < n; k++)
      x[i] -= u[i * n + k] * x[k];
}

// Rows may be shorter than the loop, so the original is kept.
// CHECK-LABEL: @leading_dimension
// CHECK: scf.if
// CHECK: affine.store %{{.*}} : memref<?x?xf32>
// CHECK: } else {
// CHECK: raise.original
KERNEL leading_dimension(int m, int n, int ld, float *c) {
  FOR(i, m) FOR(j, n) c[i * ld + j] += i + 2 * j;
}

// CHECK-LABEL: @four_subscripts
// CHECK: affine.load %{{.*}}[%{{.*}}, %{{.*}} + %{{.*}}, %{{.*}}, %{{.*}}] : memref<?x?x?x?xf32>
KERNEL four_subscripts(int h, int w, int d, const float *in, float *out) {
  FOR(b, 2) FOR(y, h - 1) FOR(x, w) FOR(v, 2) FOR(c, d) out[x] += in[((b * h + y + v) * w + x) * d + c];
}

// The second nest has the bounds of the first, and both are in the loop over time.
// CHECK-LABEL: @time_steps
// CHECK-NOT: scf.while
// CHECK-COUNT-5: affine.for
KERNEL time_steps(int steps, int h, int w, float u[h][w], float v[h][w]) {
  FOR(t, steps) {
    FOR(y, h - 1) FOR(x, w - 1) v[y][x] = u[y + 1][x] + u[y][x + 1];
    FOR(y, h - 1) FOR(x, w - 1) u[y][x] = v[y][x];
  }
}

struct image { int h, w, *pixels; };

// A store may change the sizes, so that is tested for.
// CHECK-LABEL: @sizes_in_memory
// CHECK: quad.to_int
// CHECK: affine.store %{{.*}} : memref<?x?xi32>
// CHECK: raise.original
KERNEL sizes_in_memory(struct image *image) {
  FOR(y, image->h) FOR(x, image->w) image->pixels[y * image->w + x] = 1;
}

// CHECK-LABEL: @window
// CHECK-COUNT-2: affine.for
// CHECK-NEXT: affine.for %[[V:.*]] = max {{.*}} to min
// CHECK-NEXT: affine.load %{{.*}}[%[[V]], %{{.*}}]
KERNEL window(int h, int w, int r, const float *in, float *out) {
  FOR(y, h) FOR(x, w) for (int v = MAX(y - r, 0); v <= MIN(y + r, h - 1); v++) out[y * w + x] += in[v * w + x];
}

// CHECK-LABEL: @skipping
// CHECK-COUNT-2: affine.for
// CHECK: affine.if
// CHECK: affine.load
KERNEL skipping(int n, const float *in, float *out) {
  FOR(i, n) FOR(k, 3) {
    int at = i + k - 1;
    if (at < 0 || at >= n)
      continue;
    out[i] += in[at];
  }
}

// The condition at the border keeps the subscripts in their rows.
// CHECK-LABEL: @border
// CHECK: quad.view inbounds
// CHECK: affine.for %[[I:.*]] = 0 to
// CHECK: affine.for %[[J:.*]] = 0 to
// CHECK: affine.if
// CHECK-NEXT: affine.load %{{.*}}[%[[I]] - 1, %[[J]] - 1]
KERNEL border(int m, int n, int *table) {
  FOR(i, m) FOR(j, n) {
    if (i == 0 || j == 0)
      table[i * n + j] = 1;
    else
      table[i * n + j] += table[(i - 1) * n + j - 1];
  }
}

// CHECK-LABEL: @cleared_rows
// CHECK-NOT: {{quad.fill|quad.lifetime}}
// CHECK: affine.for
// CHECK: affine.store %c-1_i32, %{{.*}} : memref<?x?xi32>
// CHECK: raise.original
KERNEL cleared_rows(int m, int n, int *c) {
  FOR(i, m) {
    float local[4] = {0};
    __builtin_memset(c + i * n, 255, n * sizeof(int));
    FOR(j, n) FOR(k, 4) c[i * n + j] += local[k] += j;
  }
}

// The last element is set only in part.
// CHECK-LABEL: @cleared_bytes
// CHECK: quad.fill
KERNEL cleared_bytes(int m, int n, int *c) {
  FOR(i, m) {
    __builtin_memset(c + i * n, 1, n * 2);
    FOR(j, n) c[i * n + j] += j;
  }
}

static float dot(const float *restrict a, const float *restrict b, int n) {
  float sum = 0;
  FOR(i, n) sum += a[i] * b[i];
  return sum;
}

// CHECK-LABEL: @through_helper
// CHECK-COUNT-2: affine.for
// CHECK-NEXT: affine.load %{{.*}} : memref<?x?xf32>
KERNEL through_helper(int m, int n, const float *a, const float *x, float *y) {
  FOR(i, m) y[i] = dot(a + i * n, x, n);
}

// CHECK-LABEL: @choices
// CHECK-NOT: scf.if
// CHECK: arith.minui %{{.*}} : i8
// CHECK: arith.maxui %{{.*}} : i8
// CHECK-NOT: scf.if
// CHECK: arith.select
// CHECK-NEXT: affine.store
KERNEL choices(int m, int n, const uint8_t *in, uint8_t *out) {
  FOR(i, m) {
    uint8_t least = 255, most = 0;
    FOR(j, n) {
      if (in[i * n + j] < least)
        least = in[i * n + j];
      most = MAX(most, in[i * n + j]);
    }
    if (least < 30)
      out[i] = most;
    else
      out[i] = least + 1;
  }
}

// CHECK-LABEL: @main
int main(void) {
  fill();
  TRY(flat(3, 4, 5, A, B, C)), TRY(flat(3, 2, 0, A, B, C)), TRY(flat(2, -1, 2, A, B, C));
  TRY(walking(3, 5, A, B, C)), TRY(downwards(4, A, C)), TRY(downwards(0, A, C));
  TRY(leading_dimension(3, 4, 6, C)), TRY(leading_dimension(3, 4, 2, C));
  TRY(four_subscripts(3, 2, 3, A, C)), TRY(time_steps(2, 4, 5, (void *)C, (void *)(C + 32)));
  TRY(sizes_in_memory(&(struct image){3, 4, J}));
  struct image itself = {2, 2, &itself.h};
  sizes_in_memory(&itself);
  TRY(J[0] = itself.h * 10 + itself.w);
  TRY(skipping(5, A, C)), TRY(border(4, 5, J)), TRY(cleared_rows(3, 5, J)), TRY(cleared_bytes(3, 5, J));
  TRY(window(5, 2, 1, A, C)), TRY(through_helper(3, 4, A, B, C)), TRY(choices(6, 4, P, Q));
}
