// What goes through quad but runs only natively: variadic definitions, long double in calls, threads, and
// intrinsics that have no operation.
// RUN: terrace import %s -o %t.mlir 2>&1 | count 0
// RUN: terrace run -O0 %t.mlir | FileCheck %s --match-full-lines
// RUN: terrace run -O3 %t.mlir | FileCheck %s --match-full-lines
// RUN: not terrace run --interpret %s 2>&1 | FileCheck %s --check-prefix=REFUSED
// REFUSED: native.c:{{[0-9:]+}} error: '@total' is variadic, so only native code can use it
#include <math.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>

struct big { long values[4]; };

static double total(const char *kinds, ...) {
    va_list list, copy;
    va_start(list, kinds);
    va_copy(copy, list);
    double sum = 0;
    for (; *kinds; kinds++)
        sum += *kinds == 'i'   ? va_arg(copy, int)
               : *kinds == 'd' ? va_arg(copy, double)
               : *kinds == 'L' ? va_arg(copy, long double)
                               : va_arg(copy, struct big).values[3];
    va_end(copy);
    va_end(list);
    return sum;
}

static _Thread_local int own = 1;
static _Atomic long steps;

static void *work(void *start) {
    own += (long)start;
    for (int i = 0; i < 10000; i++) steps++;
    return (void *)(long)own;
}

int main(void) {
    printf("%g %g\n", total(""), total("idLbiiiiiii", 1, 0.5, 0.25L, (struct big){{0, 0, 0, 100}}, 1, 2, 3, 4, 5, 6, 7));
    volatile long double third = 1.0L / 3;
    printf("%.19Lf %.19Lf %ld\n", third * 2 + 1, fabsl(-third), lrintl(third * 10));

    pthread_t thread;
    void *theirs;
    pthread_create(&thread, NULL, work, (void *)10);
    work((void *)100);
    pthread_join(thread, &theirs);
    printf("%d %ld %ld\n", own, (long)theirs, steps);

    char buffer[12];
    printf("%d %d %zu\n", isnan(third), isnormal(third), __builtin_object_size(buffer + 2, 0));
}

// CHECK: 0 129.75
// CHECK-NEXT: 1.6666666666666666667 0.3333333333333333333 3
// CHECK-NEXT: 101 11 20000
// CHECK-NEXT: 0 1 10
