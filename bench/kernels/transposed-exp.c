// An exponential of a transposed array, where a condition holds.
#include <math.h>

void kernel(long n, double a[n][n], double b[n][n], double c[n][n]) {
  for (long i = 0; i < n; i++)
    for (long j = 0; j < n; j++)
      if (a[i][j] < b[i][j])
        c[i][j] += exp(a[j][i]);
}
