// A matrix times a vector.
#include <stddef.h>

void kernel(size_t m, size_t n, const double *a, const double *x, double *y) {
  for (size_t i = 0; i < m; i++) {
    const double *row = a + i * n;
    double sum = 0;
    for (size_t j = 0; j < n; j++)
      sum += row[j] * x[j];
    y[i] = sum;
  }
}
