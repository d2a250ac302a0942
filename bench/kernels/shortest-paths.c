// Floyd and Warshall's shortest paths.
__attribute__((noinline)) static void kernel(long n, double a[n][n], double b[n][n], double c[n][n]) {
  for (long k = 0; k < n; k++)
    for (long i = 0; i < n; i++)
      for (long j = 0; j < n; j++) {
        double through = c[i][k] + c[k][j];
        c[i][j] = through < c[i][j] ? through : c[i][j];
      }
}
