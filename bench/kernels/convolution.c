// A convolutional layer with channels first, a bias and a ReLU.
void kernel(int outputs, int inputs, int h, int w, int size, const float *in, const float *weights,
            const float *bias, float *out) {
  int out_h = h - size + 1, out_w = w - size + 1;
  for (int o = 0; o < outputs; o++)
    for (int y = 0; y < out_h; y++)
      for (int x = 0; x < out_w; x++) {
        float sum = bias[o];
        for (int c = 0; c < inputs; c++)
          for (int v = 0; v < size; v++)
            for (int u = 0; u < size; u++)
              sum += in[(c * h + y + v) * w + x + u] * weights[((o * inputs + c) * size + v) * size + u];
        out[(o * out_h + y) * out_w + x] = sum > 0 ? sum : 0;
      }
}
