// Switches, gotos, arrays of variable length, and the status that `main` gives.
// RUN: %check-run %s --match-full-lines
// RUN: terrace run --interpret -O2 --validate-each %s | FileCheck %s --match-full-lines
// RUN: sh -c 'terrace run -DSTATUS=3 "%s"; test $? -eq 3'
// RUN: sh -c 'terrace run --interpret -DSTATUS=3 "%s"; test $? -eq 3'
#include <stdio.h>

#ifndef STATUS
#define STATUS 0
#endif

static int classify(long x) {
    int score = 0;
    switch (x) {
    case -1: score += 1;
    case 0: case 2: score += 10; break;
    case 10 ... 14: return 7;
    case 1L << 40: return 40;
    default: score = -1;
    }
    return score;
}

// A loop with two ways in.
static int tangled(int n) {
    int sum = 0;
    if (n & 1) goto odd;
    while (n > 0) {
        sum += n--;
    odd:
        sum += 100 * n--;
    }
    return sum;
}

static int rows(int n) {
    int sum = 0;
    for (int size = 1; size <= n; size++) {
        int square[size][size];
        for (int i = 0; i < size * size; i++) square[i / size][i % size] = i;
        sum += square[size - 1][0];
    }
    return sum;
}

static int maybe_set(int x) {
    int seen;
    if (x > 0) seen = x;
    return x > 0 && seen > 5;
}

int main(int argc, char **argv) {
    printf("%d %d %d %d %d\n", classify(-1), classify(2), classify(12), classify(1L << 40), classify(argc));
    printf("%d %d %d\n", tangled(4), tangled(5), rows(4));
    printf("%d %d %d\n", maybe_set(-argc), maybe_set(9), argv[argc] == NULL && argv[0][0]);
    return STATUS;
}

// CHECK: 11 10 7 40 -1
// CHECK-NEXT: 406 906 20
// CHECK-NEXT: 0 1 1
