// The intrinsics that become operations, atomics and vectors. The interpreter runs them all.
// RUN: %check-run %s --match-full-lines
#include <limits.h>
#include <stdatomic.h>
#include <stdio.h>

typedef int ints __attribute__((vector_size(16)));
typedef long longs __attribute__((vector_size(16)));

#define CHECKED(type, operation, a, b) \
    { volatile type x = a, y = b; type result; int wrapped = __builtin_##operation##_overflow(x, y, &result); \
      printf("%d:%lld ", wrapped, (long long)result); }

int main(void) {
    CHECKED(int, add, INT_MAX, 1) CHECKED(int, add, INT_MAX, -1) CHECKED(int, add, INT_MIN, -1) puts("sadd");
    CHECKED(int, sub, INT_MIN, 1) CHECKED(int, sub, -1, INT_MIN) CHECKED(int, sub, 0, INT_MIN) puts("ssub");
    CHECKED(long, mul, LONG_MIN, -1) CHECKED(long, mul, -3, 5) CHECKED(long, mul, 1L << 32, 1L << 31) puts("smul");
    CHECKED(unsigned, add, UINT_MAX, 1) CHECKED(unsigned, add, 1, 0) puts("uadd");
    CHECKED(unsigned, sub, 1, 2) CHECKED(unsigned, sub, 2, 2) puts("usub");
    CHECKED(unsigned, mul, 65536, 65536) CHECKED(unsigned, mul, 65535, 65537) puts("umul");

    volatile unsigned x = 0x12345680, none = 0;
    printf("%x %x %lx\n", __builtin_bswap16(x), __builtin_bswap32(x), __builtin_bswap64(x));
    printf("%x %x %x\n", __builtin_rotateleft32(x, 36), __builtin_rotateright32(x, 8), __builtin_rotateleft32(x, none));
    printf("%d %d %d %d\n", __builtin_clz(x), __builtin_ctz(x), __builtin_popcount(x), __builtin_abs(-(int)x));
    volatile double y = -2.5;
    printf("%g %g %g %g\n", __builtin_fabs(y), __builtin_floor(y), __builtin_copysign(1, y), __builtin_fmax(y, __builtin_nan("")));

    atomic_int counter = 5;
    int expected = 4, old = atomic_fetch_sub(&counter, 2), failed = !atomic_compare_exchange_strong(&counter, &expected, 9);
    atomic_thread_fence(memory_order_acquire);
    atomic_store_explicit(&counter, atomic_load_explicit(&counter, memory_order_relaxed) * 7, memory_order_release);
    printf("%d %d %d %d\n", old, failed, expected, atomic_exchange(&counter, 0));

    ints lanes = {1, 2, 3, none + 4};
    lanes = __builtin_shufflevector(lanes, lanes * lanes, 3, 7, 0, 5) + (lanes > 2);
    printf("%d %d %lx\n", lanes[none + 1], lanes[2], ((longs)lanes)[0]);
}

// CHECK: 1:-2147483648 0:2147483646 1:2147483647 sadd
// CHECK-NEXT: 1:2147483647 0:2147483647 1:-2147483648 ssub
// CHECK-NEXT: 1:-9223372036854775808 0:-15 1:-9223372036854775808 smul
// CHECK-NEXT: 1:0 0:1 uadd
// CHECK-NEXT: 1:4294967295 0:0 usub
// CHECK-NEXT: 1:0 0:4294967295 umul
// CHECK-NEXT: 8056 80563412 8056341200000000
// CHECK-NEXT: 23456801 80123456 12345680
// CHECK-NEXT: 3 7 10 305419904
// CHECK-NEXT: 2.5 -3 -1 -2.5
// CHECK-NEXT: 5 1 3 21
// CHECK-NEXT: 16 0 1000000004
