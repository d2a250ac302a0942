// A dense layer on bytes: sums in 32 bits, then a shift and saturation.
#include <stdint.h>

#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))

void kernel(int m, int n, int p, int zero, const uint8_t *x, const int8_t *w, const int32_t *bias, int8_t *y) {
  for (int i = 0; i < m; i++)
    for (int j = 0; j < n; j++) {
      int32_t sum = bias[j];
      for (int k = 0; k < p; k++)
        sum += (x[i * p + k] - zero) * w[j * p + k];
      y[i * n + j] = MIN(MAX(sum >> 12, -128), 127);
    }
}
