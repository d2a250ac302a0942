// The sum of absolute differences between a patch and each place in an image.
#include <stdint.h>
#include <stdlib.h>

void kernel(int h, int w, int size, const uint8_t *image, const uint8_t *patch, int32_t *cost) {
  for (int y = 0; y + size <= h; y++)
    for (int x = 0; x + size <= w; x++) {
      int sum = 0;
      for (int v = 0; v < size; v++)
        for (int u = 0; u < size; u++)
          sum += abs(image[(y + v) * w + x + u] - patch[v * size + u]);
      cost[y * w + x] = sum;
    }
}
