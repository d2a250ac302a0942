// Filters 16-bit samples in fixed point and keeps every fourth, with saturation.
#include <stdint.h>

void kernel(int n, int taps, const int16_t *h, const int16_t *x, int16_t *y) {
  for (int i = 0; i < n; i++) {
    int32_t sum = 0;
    for (int k = 0; k < taps; k++)
      sum += h[k] * x[4 * i + k];
    sum >>= 12;
    if (sum > INT16_MAX)
      sum = INT16_MAX;
    else if (sum < INT16_MIN)
      sum = INT16_MIN;
    y[i] = sum;
  }
}
