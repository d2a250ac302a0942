// Smith and Waterman's table, and its best score.
#include <stdint.h>

void kernel(int m, int n, const uint8_t *a, const uint8_t *b, int *h, int *result) {
  int best = 0;
  for (int i = 1; i <= m; i++)
    for (int j = 1; j <= n; j++) {
      int score = h[(i - 1) * (n + 1) + j - 1] + (a[i - 1] == b[j - 1] ? 2 : -1);
      int up = h[(i - 1) * (n + 1) + j] - 2, left = h[i * (n + 1) + j - 1] - 2;
      if (up > score)
        score = up;
      if (left > score)
        score = left;
      if (score < 0)
        score = 0;
      h[i * (n + 1) + j] = score;
      if (score > best)
        best = score;
    }
  *result = best;
}
