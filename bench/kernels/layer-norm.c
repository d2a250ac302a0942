// Gives each row a mean of 0 and a variance of 1, then a gain and a bias.
#include <math.h>

void kernel(int m, int n, const float *restrict x, const float *restrict gain, const float *restrict bias,
            float *restrict y) {
  for (int i = 0; i < m; i++, x += n, y += n) {
    float mean = 0, variance = 0;
    for (int j = 0; j < n; j++)
      mean += x[j];
    mean /= n;
    for (int j = 0; j < n; j++)
      variance += (x[j] - mean) * (x[j] - mean);
    float scale = 1 / sqrtf(variance / n + 1e-5f);
    for (int j = 0; j < n; j++)
      y[j] = (x[j] - mean) * scale * gain[j] + bias[j];
  }
}
