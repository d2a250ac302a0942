// With -g, addresses lead back to source lines, also in code that was inlined or kept.
// RUN: terrace build -O0 -g %s -o %t && objdump --dwarf=decodedline %t | FileCheck %s
// RUN: terrace build -O2 -g %s -o %t && objdump --dwarf=decodedline %t | FileCheck %s
// RUN: terrace build -O2 %s --emit=obj -o %t.o && objdump --section-headers %t.o | not grep debug_line
volatile int sink;

static void inlined(void) {
    // CHECK-DAG: lines.c [[@LINE+1]] 0x
    sink = 1;
}

__attribute__((noinline)) void kept(void) {
    // CHECK-DAG: lines.c [[@LINE+1]] 0x
    __asm__ volatile("nop");
}

int main(void) {
    inlined();
    kept();
    // CHECK-DAG: lines.c [[@LINE+1]] 0x
    sink = 2;
}
