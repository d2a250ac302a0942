// The Euclidean distance between each pair of points from two sets.
#include <math.h>
#include <stddef.h>

void kernel(size_t m, size_t n, size_t d, const double *a, const double *b, double *out) {
  for (size_t i = 0; i < m; i++)
    for (size_t j = 0; j < n; j++) {
      double sum = 0;
      for (size_t k = 0; k < d; k++) {
        double gap = a[i * d + k] - b[j * d + k];
        sum += gap * gap;
      }
      out[i * n + j] = sqrt(sum);
    }
}
