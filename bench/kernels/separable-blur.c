// A blur along the rows and then the columns, of any radius, with clamped borders.
void kernel(int h, int w, int r, const float *weights, const float *in, float *across, float *out) {
  for (int y = 0; y < h; y++)
    for (int x = 0; x < w; x++) {
      float sum = 0;
      for (int k = -r; k <= r; k++) {
        int column = x + k;
        if (column < 0)
          column = 0;
        if (column >= w)
          column = w - 1;
        sum += weights[k + r] * in[y * w + column];
      }
      across[y * w + x] = sum;
    }
  for (int y = 0; y < h; y++)
    for (int x = 0; x < w; x++) {
      float sum = 0;
      for (int k = -r; k <= r; k++) {
        int row = y + k;
        if (row < 0)
          row = 0;
        if (row >= h)
          row = h - 1;
        sum += weights[k + r] * across[row * w + x];
      }
      out[y * w + x] = sum;
    }
}
