// Solves L X = B for many right-hand sides.
void kernel(int n, int m, const double *l, const double *b, double *x) {
  for (int j = 0; j < m; j++)
    for (int i = 0; i < n; i++) {
      double rest = b[i * m + j];
      for (int k = 0; k < i; k++)
        rest -= l[i * n + k] * x[k * m + j];
      x[i * m + j] = rest / l[i * n + i];
    }
}
