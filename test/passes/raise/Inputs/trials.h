// Arrays to run a kernel on, and a hash of them. Small, so that the interpreter is quick.
#include <stddef.h>
#include <stdint.h>

int putchar(int);

#define FOR(i, n) for (int i = 0; i < (n); i++)
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define KERNEL __attribute__((noinline)) void

enum { LENGTH = 64 };
static float A[LENGTH], B[LENGTH], C[LENGTH];
static int I[LENGTH], J[LENGTH];
static uint8_t P[LENGTH], Q[LENGTH];

__attribute__((noinline)) static void fill(void) {
  FOR(i, LENGTH) {
    A[i] = i * 7 % 11, B[i] = i * 5 % 13 - 4, C[i] = i % 3;
    I[i] = i * 3 % 5, J[i] = i * 11 % 17 - 6;
    P[i] = i * 97, Q[i] = i % 4;
  }
}

// Prints a line of letters that depend on all that a kernel may write, and starts afresh.
__attribute__((noinline)) static void show(void) {
  uint32_t hash = 0;
  FOR(i, LENGTH) hash = (hash * 31 + (int)(C[i] * 16)) * 31 + J[i] * 257u + Q[i];
  FOR(i, 8) putchar('a' + (hash >> 4 * i & 15));
  putchar('\n');
  FOR(i, LENGTH) C[i] = i % 3, J[i] = i * 11 % 17 - 6, Q[i] = i % 4;
}

#define TRY(call) (call, show())
