// Sweeps of Gauss and Seidel's method for Poisson's equation.
void kernel(int sweeps, int n, double *u, const double *f) {
  for (int s = 0; s < sweeps; s++)
    for (int i = 1; i < n - 1; i++)
      for (int j = 1; j < n - 1; j++)
        u[i * n + j] = 0.25 * (u[(i - 1) * n + j] + u[(i + 1) * n + j] + u[i * n + j - 1] + u[i * n + j + 1] -
                               f[i * n + j]);
}
