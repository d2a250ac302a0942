// A signal's correlation with itself, at each lag.
void kernel(long n, long lags, const double *x, double *r) {
  for (long lag = 0; lag < lags; lag++) {
    r[lag] = 0;
    for (long i = lag; i < n; i++)
      r[lag] += x[i] * x[i - lag];
  }
}
