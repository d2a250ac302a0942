// What quad cannot say stays LLVM IR, through printing, optimising and reading again.
// RUN: terrace import %s -o %t.mlir 2>&1 | FileCheck %s --check-prefix=REMARK --implicit-check-not=remark:
// RUN: terrace-opt -O2 %t.mlir | terrace run -O0 | FileCheck %s --match-full-lines
// RUN: terrace run -O3 -g %s | FileCheck %s --match-full-lines
// RUN: not terrace run --interpret %s 2>&1 | FileCheck %s --check-prefix=REFUSED
// REFUSED: error: {{.*}}has constructors or destructors, which run only in native code
#include <setjmp.h>
#include <stdio.h>

static jmp_buf escape;
static int hidden = 40;

// The imported code passes only 1, and is not the only caller.
static int add(int amount) { return hidden += amount; }
static void leave(int code) { longjmp(escape, code); }

static int guarded(void) {
    volatile int tries = 0;
    // REMARK-DAG: kept.c:[[@LINE+1]]:9: remark: '@guarded' goes to LLVM unchanged, because of a call that may return twice
    if (setjmp(escape) < 3) leave(++tries);
    return tries + add(2);
}

static int opaque(int x) {
    // REMARK-DAG: kept.c:[[@LINE+1]]:5: remark: '@opaque' goes to LLVM unchanged, because of inline assembly
    __asm__("" : "+r"(x));
    return x;
}

static int threaded(const char *code) {
    // REMARK-DAG: remark: '@threaded.labels' goes to LLVM unchanged, because of initial data
    // REMARK-DAG: remark: '@threaded' goes to LLVM unchanged, because of a computed goto
    static void *const labels[] = {&&stop, &&up, &&twice};
    int value = 0;
    goto *labels[*code++];
up: value++;
    goto *labels[*code++];
twice: value *= 2;
    goto *labels[*code++];
stop: return value;
}

// REMARK-DAG: remark: '@second_name' goes to LLVM unchanged
// REMARK-DAG: remark: '@plus' goes to LLVM unchanged
int first_name = 1;
extern int second_name __attribute__((alias("first_name")));
int plus(int) __attribute__((alias("add")));

__attribute__((constructor)) static void before(void) { puts("before"); }
__attribute__((destructor)) static void after(void) { puts("after"); }

int main(void) {
    printf("%d\n", add(1));
    printf("%d %d %d\n", guarded(), opaque(5), threaded("\1\2\2\1"));
    first_name = 2;
    second_name = 3;
    printf("%d %d\n", first_name, plus(10));
}

// CHECK: before
// CHECK-NEXT: 41
// CHECK-NEXT: 46 5 5
// CHECK-NEXT: 3 53
// CHECK-NEXT: after
