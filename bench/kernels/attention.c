// One head of attention: scores, their softmax, and the values that they weigh.
#include <math.h>

void kernel(int n, int d, float scale, const float *q, const float *k, const float *v, float *scores,
            float *out) {
  for (int i = 0; i < n; i++) {
    float *row = scores + i * n;
    float top = -1e30f, total = 0;
    for (int j = 0; j < n; j++) {
      float dot = 0;
      for (int c = 0; c < d; c++)
        dot += q[i * d + c] * k[j * d + c];
      row[j] = dot * scale;
      if (row[j] > top)
        top = row[j];
    }
    for (int j = 0; j < n; j++) {
      row[j] = expf(row[j] - top);
      total += row[j];
    }
    for (int c = 0; c < d; c++) {
      float sum = 0;
      for (int j = 0; j < n; j++)
        sum += row[j] * v[j * d + c];
      out[i * d + c] = sum / total;
    }
  }
}
