// The largest of each 3 x 3 window, at a stride of 2.
void kernel(int channels, int h, int w, const float in[channels][2 * h + 1][2 * w + 1],
            float out[channels][h][w]) {
  for (int c = 0; c < channels; c++)
    for (int y = 0; y < h; y++)
      for (int x = 0; x < w; x++) {
        float best = -1e30f;
        for (int v = 0; v < 3; v++)
          for (int u = 0; u < 3; u++)
            if (in[c][2 * y + v][2 * x + u] > best)
              best = in[c][2 * y + v][2 * x + u];
        out[c][y][x] = best;
      }
}
