// The transpose of a matrix.
void kernel(unsigned m, unsigned n, const float *a, float *b) {
  for (unsigned i = 0; i < m; i++)
    for (unsigned j = 0; j < n; j++)
      b[j * m + i] = a[i * n + j];
}
