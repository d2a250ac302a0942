// Floyd and Warshall's shortest paths.
void kernel(long n, double c[n][n]) {
  for (long k = 0; k < n; k++)
    for (long i = 0; i < n; i++)
      for (long j = 0; j < n; j++) {
        double through = c[i][k] + c[k][j];
        c[i][j] = through < c[i][j] ? through : c[i][j];
      }
}
