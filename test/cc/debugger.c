// A debugger finds functions and lines, and stops in a function once its arguments are saved.
// RUN: terrace cc -g %s -o %t
// RUN: gdb -nx -batch -ex 'break sum' -ex 'break main' -ex 'list sum' %t | FileCheck %s
// RUN: terrace cc -g -O2 %s -o %t
// RUN: gdb -nx -batch -ex 'info line main' %t | FileCheck %s --check-prefix=OPTIMIZED
static int sum(int count) {
    // CHECK: Breakpoint 1 at {{.*}}debugger.c, line [[@LINE+1]].
    int total = 0;
    for (int i = 0; i < count; i++)
        total += i;
    return total;
}

// OPTIMIZED: Line {{[0-9]+}} of "{{.*}}debugger.c" starts at address {{.*}} <main>
int main(int count, char **words) {
    // CHECK: Breakpoint 2 at {{.*}}debugger.c, line [[@LINE+1]].
    return sum(count) + !words;
}
// CHECK: {{^[0-9]+}} int total = 0;
