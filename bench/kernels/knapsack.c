// The best value for each capacity, taking each item at most once.
void kernel(int items, int capacity, const int *weight, const int *value, int best[items + 1][capacity + 1]) {
  for (int i = 0; i < items; i++)
    for (int c = 0; c <= capacity; c++) {
      best[i + 1][c] = best[i][c];
      if (weight[i] <= c && best[i][c - weight[i]] + value[i] > best[i][c])
        best[i + 1][c] = best[i][c - weight[i]] + value[i];
    }
}
