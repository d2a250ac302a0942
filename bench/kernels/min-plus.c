// The product of two matrices with minimum for sum and sum for product.
void kernel(int n, const int *a, const int *b, int *c) {
  for (int i = 0; i < n; i++)
    for (int j = 0; j < n; j++) {
      int best = 1 << 30;
      for (int k = 0; k < n; k++)
        if (a[i * n + k] + b[k * n + j] < best)
          best = a[i * n + k] + b[k * n + j];
      c[i * n + j] = best;
    }
}
