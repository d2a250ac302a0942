// Gives each point to its nearest centre, and adds it to that centre's sum.
static float squared_distance(const float *a, const float *b, int d) {
  float sum = 0;
  for (int c = 0; c < d; c++)
    sum += (a[c] - b[c]) * (a[c] - b[c]);
  return sum;
}

void kernel(int n, int k, int d, const float *points, const float *centres, int *labels, float *sums) {
  for (int i = 0; i < n; i++) {
    float best = 1e30f;
    int nearest = 0;
    for (int j = 0; j < k; j++) {
      float distance = squared_distance(&points[i * d], &centres[j * d], d);
      if (distance < best) {
        best = distance;
        nearest = j;
      }
    }
    labels[i] = nearest;
  }
  for (int i = 0; i < n; i++)
    for (int c = 0; c < d; c++)
      sums[labels[i] * d + c] += points[i * d + c];
}
