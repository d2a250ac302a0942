// Interleaved RGB bytes to three planes of brightness and colour, in fixed point.
#include <stddef.h>
#include <stdint.h>

void kernel(size_t n, const uint8_t *rgb, uint8_t *y, uint8_t *u, uint8_t *v) {
  for (size_t i = 0; i < n; i++, rgb += 3) {
    int r = rgb[0], g = rgb[1], b = rgb[2];
    *y++ = ((66 * r + 129 * g + 25 * b + 128) >> 8) + 16;
    *u++ = ((112 * b - 38 * r - 74 * g + 128) >> 8) + 128;
    *v++ = ((112 * r - 94 * g - 18 * b + 128) >> 8) + 128;
  }
}
