// The strength of edges, from bytes to 16-bit numbers.
#include <stdint.h>
#include <stdlib.h>

void kernel(int h, int w, const uint8_t in[h][w], int16_t out[h][w]) {
  for (int y = 1; y < h - 1; y++)
    for (int x = 1; x < w - 1; x++) {
      int gx = in[y - 1][x + 1] + 2 * in[y][x + 1] + in[y + 1][x + 1] -
               (in[y - 1][x - 1] + 2 * in[y][x - 1] + in[y + 1][x - 1]);
      int gy = in[y + 1][x - 1] + 2 * in[y + 1][x] + in[y + 1][x + 1] -
               (in[y - 1][x - 1] + 2 * in[y - 1][x] + in[y - 1][x + 1]);
      out[y][x] = abs(gx) + abs(gy);
    }
}
