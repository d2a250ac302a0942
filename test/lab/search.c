// A program that calls the C library is counted too, and what it prints stays out of the answer.
// RUN: terrace lab search %s --passes=mem2reg --budget=1 | FileCheck %s --implicit-check-not=total
// CHECK: builtin.module(mem2reg)

int printf(const char *, ...);

int main(void) {
  int sum = 0;
  for (int i = 0; i < 10; i++)
    sum += i;
  printf("total %d\n", sum);
}
