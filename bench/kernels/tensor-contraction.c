// A tensor times a matrix along its middle axis, at fixed sizes.
void kernel(double t[90][110][130], double u[70][110], double out[90][70][130]) {
  for (int i = 0; i < 90; i++)
    for (int j = 0; j < 70; j++)
      for (int l = 0; l < 130; l++) {
        out[i][j][l] = 0;
        for (int k = 0; k < 110; k++)
          out[i][j][l] += t[i][k][l] * u[j][k];
      }
}
