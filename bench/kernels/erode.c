// The darkest byte in a square of any radius, leaving out what is beyond the border.
#include <stdint.h>

void kernel(int h, int w, int r, const uint8_t *in, uint8_t *out) {
  for (int y = 0; y < h; y++)
    for (int x = 0; x < w; x++) {
      uint8_t least = 255;
      for (int v = y - r; v <= y + r; v++)
        for (int u = x - r; u <= x + r; u++) {
          if (v < 0 || v >= h || u < 0 || u >= w)
            continue;
          if (in[v * w + u] < least)
            least = in[v * w + u];
        }
      out[y * w + x] = least;
    }
}
