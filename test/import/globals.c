// Initial data of every kind, which must also survive being printed and read again.
// RUN: %check-run %s --match-full-lines
// RUN: terrace import %s -o %t.mlir && %roundtrip %t.mlir
// RUN: terrace run %t.mlir | FileCheck %s --match-full-lines
#include <stdio.h>

int table[3][4] = {{1, 2}, [2] = {[3] = 9}};
int *inside = &table[2][3], *past = &table[3][0];
const char *const words[] = {"zero", 0, &"the end"[4]};
unsigned long as_number = (unsigned long)&table[0][1];
struct node { char mark; struct node *next; double weight; } ring[2] = {{'a', &ring[1], 0.5}, {'b', ring, -0.0}};
static int twice(int x) { return 2 * x; }
int (*const steps[])(int) = {twice, putchar};
long double tenth = 0.1L;
__int128 wide = (__int128)-3 << 70;
static char sparse[1 << 16] = {[40000] = 7};
void *fixed = (void *)0x1234;
int tentative;

static int count(void) {
    static int calls = 10;
    return ++calls;
}

int main(void) {
    printf("%d %td %s %d %s\n", *inside, past - inside, words[0], !words[1], words[2]);
    printf("%d\n", as_number == (unsigned long)(table[0] + 1));
    printf("%c %c %g\n", ring->next->mark, ring->next->next->mark, ring[1].weight);
    steps[1](steps[0](33));
    steps[1]('\n');
    printf("%g %g\n", (double)(tenth - 0.1), (double)(1.1L - 1.1));
    count();
    printf("%ld %d %d %p %d %d\n", (long)(wide >> 68), sparse[40000], sparse[50000], fixed, tentative, count());
}

// CHECK: 9 1 zero 1 end
// CHECK-NEXT: 1
// CHECK-NEXT: b a -0
// CHECK-NEXT: B
// CHECK-NEXT: -5.54976e-18 -8.87962e-17
// CHECK-NEXT: -12 7 0 0x1234 0 12
