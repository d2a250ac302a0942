// What stays low is explained at its line.
// RUN: terrace import %s | terrace-opt --mem2reg --canonicalize --cse --mlir-print-debuginfo \
// RUN:   | terrace-opt --raise='all-branches=false' --remarks 2>&1 >/dev/null | FileCheck %s

void report(float);

void calls(int n, float a[n][n]) {
  // CHECK-DAG: remarks.c:[[@LINE+1]]:3: remark: did not raise a loop of branches: a loop inside it was not raised
  for (int i = 0; i < n; i++)
    // CHECK-DAG: remarks.c:[[@LINE+1]]:5: remark: did not raise a loop of branches: it holds a call
    for (int j = 0; j < n; j++)
      report(a[i][j]);
}

int halves(int n) {
  int steps = 0;
  // CHECK-DAG: remarks.c:[[@LINE+1]]:3: remark: did not raise a loop to affine.for: its test does not compare a counter
  while (n > 1)
    n /= 2, steps++;
  return steps;
}

void gathers(int n, const int *where, const float *in, float *out) {
  for (int i = 0; i < n; i++)
    // CHECK-DAG: remarks.c:[[@LINE+1]]:14: remark: did not raise an access: its subscripts are not affine, and nothing keeps them in range
    out[i] = in[where[i]];
}

void swaps(int steps, int n, float *a, float *b) {
  // CHECK-DAG: remarks.c:[[@LINE+1]]:3: remark: did not raise a loop: more of the loops inside can be raised without it
  for (int t = 0; t < steps; t++) {
    // CHECK-DAG: remarks.c:[[@LINE+1]]:5: remark: raised 1 loops and 2 accesses
    for (int i = 0; i < n; i++)
      b[i] = a[i + 1];
    float *old = a;
    a = b, b = old;
  }
}
