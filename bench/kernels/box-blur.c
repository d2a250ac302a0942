// The mean of 5 x 5 bytes, with clamped borders.
#include <stdint.h>

static int clamp(int x, int low, int high) { return x < low ? low : x > high ? high : x; }

void kernel(int h, int w, const uint8_t *in, uint8_t *out) {
  for (int y = 0; y < h; y++)
    for (int x = 0; x < w; x++) {
      int sum = 0;
      for (int dy = -2; dy <= 2; dy++)
        for (int dx = -2; dx <= 2; dx++)
          sum += in[clamp(y + dy, 0, h - 1) * w + clamp(x + dx, 0, w - 1)];
      out[y * w + x] = sum / 25;
    }
}
