// A 3 x 3 convolution of each channel by itself, with channels last, at fixed sizes.
void kernel(const float in[58][58][116], const float weights[3][3][116], float out[56][56][116]) {
  for (int y = 0; y < 56; y++)
    for (int x = 0; x < 56; x++)
      for (int c = 0; c < 116; c++) {
        float sum = 0;
        for (int v = 0; v < 3; v++)
          for (int u = 0; u < 3; u++)
            sum += in[y + v][x + u][c] * weights[v][u][c];
        out[y][x][c] = sum;
      }
}
