// A first-order filter along each row.
void kernel(long n, double a[n][n], double b[n][n], double c[n][n]) {
  for (long i = 0; i < n; i++)
    for (long j = 1; j < n; j++)
      c[i][j] = c[i][j - 1] * a[i][j] + b[i][j];
}
