// The loop optimiser's parallel loops take vectors with them, which a processor's features decide how to pass.
// RUN: %cc %s -o %t.plain && %t.plain > %t.expected
// RUN: terrace cc -O3 -march=native -g --threads=2 --remarks %s -o %t 2>&1 | FileCheck %s
// RUN: env OMP_WAIT_POLICY=passive %t | diff - %t.expected

#include <stdio.h>

enum { N = 1501 };
static double a[N][N];

int main(int count, char **words) {
  // CHECK: [[@LINE+1]]:3: remark: runs on 2 threads
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++)
      a[i][j] = (i - j) / (count + 2.0) + i * j;
  for (int i = 0; i < N; i += 7)
    printf("%a\n", a[i][i * 5 % N]);
  return 0;
}
