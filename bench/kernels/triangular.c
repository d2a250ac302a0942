// Dot products over a triangle, each summed in order.
void kernel(long n, double a[n][n], double b[n][n], double c[n][n]) {
  for (long i = 0; i < n; i++)
    for (long j = 0; j <= i; j++) {
      double sum = c[i][j];
      for (long k = 0; k < n; k++)
        sum += a[i][k] * b[j][k];
      c[i][j] = sum;
    }
}
