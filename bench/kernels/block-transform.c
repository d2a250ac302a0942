// A separable transform of each 8 x 8 block, as in JPEG, through a local array.
void kernel(int rows, int columns, const float basis[8][8], const float *in, float *out) {
  int w = columns * 8;
  for (int by = 0; by < rows; by++)
    for (int bx = 0; bx < columns; bx++) {
      float half[8][8];
      for (int y = 0; y < 8; y++)
        for (int u = 0; u < 8; u++) {
          float sum = 0;
          for (int x = 0; x < 8; x++)
            sum += in[(by * 8 + y) * w + bx * 8 + x] * basis[u][x];
          half[y][u] = sum;
        }
      for (int v = 0; v < 8; v++)
        for (int u = 0; u < 8; u++) {
          float sum = 0;
          for (int y = 0; y < 8; y++)
            sum += half[y][u] * basis[v][y];
          out[(by * 8 + v) * w + bx * 8 + u] = sum;
        }
    }
}
