// A four-point stencil, with weights.
void kernel(long n, double a[n][n], double b[n][n], double c[n][n]) {
  for (long i = 1; i < n - 1; i++)
    for (long j = 1; j < n - 1; j++)
      c[i][j] = (a[i - 1][j] + a[i + 1][j] + a[i][j - 1] + a[i][j + 1]) * b[i][j];
}
