// Terrace inlines what a loop nest needs, and leaves other calls to LLVM unless its optimiser is off.
// RUN: terrace cc -O3 --remarks %s -o %t 2>&1 | FileCheck %s --implicit-check-not=specialized
// RUN: %t | FileCheck %s --check-prefix=OUT
// RUN: terrace cc -O3 --llvm-opt=0 --remarks %s -o %t 2>&1 | FileCheck %s --check-prefix=ALONE
// RUN: %t | FileCheck %s --check-prefix=OUT
// OUT: 45 10
#include <stdio.h>

static int cells[10];
static int place(int i) { return 9 - i; }
static int cell(int i) { return cells[place(i)]; }

static int total(int count) {
    int sum = 0;
    // CHECK-DAG: inlining.c:[[@LINE+1]]:{{.*}} inlined '@cell'
    for (int i = 0; i < count; i++) sum += cell(i);
    return sum;
}

__attribute__((noinline)) int fill(int count) {
    for (int i = 0; i < count; i++) cells[i] = i;
    return count;
}

static int prepare(void) { return fill(10); }

int main(void) {
    // CHECK-DAG: inlining.c:[[@LINE+2]]:{{.*}} did not inline '@prepare': it calls other functions
    // ALONE: inlining.c:[[@LINE+1]]:{{.*}} inlined '@prepare'
    int count = prepare();
    // CHECK-DAG: inlining.c:[[@LINE+1]]:{{.*}} inlined '@total'
    printf("%d %d\n", total(count), count);
}
