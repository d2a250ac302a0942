// What driver.c and the caller that is generated for each kernel know of each other.
#include <stddef.h>
#include <stdint.h>

enum element { I8, I16, I32, I64, F32, F64 };

// An argument, to be filled with random numbers from `low` to `high`.
struct array {
  enum element element;
  size_t rows, length;
  double low, high;
  int whole;    // Floats too are whole numbers.
  int dominant; // The diagonal of this square matrix outweighs the rest of its row.
};

extern const struct array arrays[];
extern const int array_count, rounds;

void call_kernel(void **data);
