// A filter with a finite impulse response.
void kernel(int n, int taps, const float *h, const float *x, float *y) {
  for (int i = taps - 1; i < n; i++) {
    float sum = 0;
    for (int k = 0; k < taps; k++)
      sum += h[k] * x[i - k];
    y[i] = sum;
  }
}
