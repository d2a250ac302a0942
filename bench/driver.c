// Fills a kernel's arrays and times it. Prints a hash of them all, then wall and processor seconds.
#include "driver.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static const size_t bytes_of[] = {[I8] = 1, [I16] = 2, [I32] = 4, [I64] = 8, [F32] = 4, [F64] = 8};

static void fail(const char *why) {
  fprintf(stderr, "error: %s\n", why);
  exit(1);
}

static double now(clockid_t clock) {
  struct timespec time;
  clock_gettime(clock, &time);
  return time.tv_sec + time.tv_nsec * 1e-9;
}

static double random_fraction(void) {
  static uint64_t state = 1;
  state = state * 6364136223846793005u + 1442695040888963407u;
  return (int64_t)(state >> 11) * 0x1p-53;
}

static void *filled(const struct array *array) {
  void *data = malloc(array->length * bytes_of[array->element]);
  if (!data)
    fail("out of memory");
  double span = array->high - array->low;
  for (size_t i = 0; i < array->length; i++) {
    double fraction = random_fraction();
    int64_t integer = (int64_t)array->low + (int64_t)(fraction * (span + 1));
    double real = array->whole ? integer : array->low + fraction * span;
    if (array->dominant && i % (array->rows + 1) == 0)
      real += array->rows * span;
    switch (array->element) {
    case I8: ((int8_t *)data)[i] = integer; break;
    case I16: ((int16_t *)data)[i] = integer; break;
    case I32: ((int32_t *)data)[i] = integer; break;
    case I64: ((int64_t *)data)[i] = integer; break;
    case F32: ((float *)data)[i] = real; break;
    case F64: ((double *)data)[i] = real; break;
    }
  }
  return data;
}

// Infinities and NaNs would hide differences between results, so they are refused.
static uint64_t bits_of(enum element element, const void *data, size_t i) {
  union { double real; uint64_t bits; } number = {0};
  switch (element) {
  case I8: return ((const uint8_t *)data)[i];
  case I16: return ((const uint16_t *)data)[i];
  case I32: return ((const uint32_t *)data)[i];
  case I64: return ((const uint64_t *)data)[i];
  case F32: number.real = ((const float *)data)[i]; break;
  case F64: number.real = ((const double *)data)[i]; break;
  }
  if (!isfinite(number.real))
    fail("a result is not finite");
  return number.bits;
}

static uint64_t hash_of(void **data) {
  uint64_t hash = 0;
  for (int a = 0; a < array_count; a++)
    for (size_t i = 0; i < arrays[a].length; i++) {
      hash = (hash ^ bits_of(arrays[a].element, data[a], i)) * 0x9e3779b97f4a7c15u;
      hash ^= hash >> 32;
    }
  return hash;
}

int main(void) {
  void *data[array_count];
  for (int a = 0; a < array_count; a++)
    data[a] = filled(&arrays[a]);
  uint64_t before = hash_of(data);

  double wall = now(CLOCK_MONOTONIC), processor = now(CLOCK_PROCESS_CPUTIME_ID);
  for (int round = 0; round < rounds; round++)
    call_kernel(data);
  wall = now(CLOCK_MONOTONIC) - wall;
  processor = now(CLOCK_PROCESS_CPUTIME_ID) - processor;
  // On a busy virtual machine that clock can stand still for milliseconds.
  if (processor <= 0)
    processor = wall;

  uint64_t after = hash_of(data);
  if (after == before)
    fail("the kernel changed nothing");
  printf("%016llx %g %g\n", (unsigned long long)after, wall, processor);
}
