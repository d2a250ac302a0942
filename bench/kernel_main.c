// The twin of kernel_main.mlir.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

static void *filled(long seed) {
  double *m = malloc(sizeof(double) * SIZE * SIZE);
  for (long i = 0; i < SIZE; i++)
    for (long j = 0; j < SIZE; j++)
      m[i * SIZE + j] = (double)((i * 7 + j * seed) % 101 + 1) / 103.0;
  return m;
}

int main(void) {
  double *a = filled(3), *b = filled(5), *c = filled(11);
  double start = now();
  for (long round = 0; round < ROUNDS; round++)
    kernel(SIZE, (void *)a, (void *)b, (void *)c);
  double seconds = now() - start;
  uint64_t hash = 0, bits;
  for (long i = 0; i < SIZE * SIZE; i++) {
    memcpy(&bits, &c[i], sizeof bits);
    hash = hash * 31 + bits;
  }
  printf("%ld\n%g\n", (long)hash, seconds);
}
