// What the front end knows reaches our passes, and then LLVM.
// RUN: terrace import %s -- -fno-math-errno | terrace-opt --mlir-print-debuginfo --mlir-print-local-scope | FileCheck %s
// RUN: terrace import -O2 %s | FileCheck %s --check-prefix=OPT
// RUN: terrace build -O0 --emit=llvm %s -o - | FileCheck %s --check-prefix=LLVM
// RUN: terrace import %s -fwrapv -fno-strict-aliasing -ffp-contract=off | FileCheck %s --check-prefix=PLAIN
// PLAIN-NOT: {{overflow<|"type/|fastmath}}

// CHECK-LABEL: func.func @axpy(
// CHECK-SAME: !quad.ptr {llvm.noalias} loc("y"("{{.*}}facts.c":[[@LINE+10]]:1))
// CHECK: arith.addi {{.*}} overflow<nsw> : i32 loc("{{.*}}facts.c":[[@LINE+10]]:23)
// CHECK: quad.offset inbounds %{{.*}} * 32
// CHECK: quad.load %{{.*}} in "type/double" : f64
// CHECK: math.sqrt
// CHECK: arith.mulf {{.*}} fastmath<contract>
// CHECK: arith.addf {{.*}} fastmath<contract>
// LLVM-LABEL: define void @axpy(ptr noalias
// LLVM: add nsw i32
// LLVM: fmul contract double
void axpy(double *restrict y, double (*x)[4], int i) {
    y[0] = y[1] * x[i + 1][2] + __builtin_sqrt(y[2]);
}

struct inner { int a, b; };
struct outer { long pad; struct inner inner; };

// CHECK-LABEL: func.func @apart(
// CHECK: in "type/int/inner+4/outer+8"
// OPT-LABEL: func.func @apart(
// OPT-NOT: quad.load
// LLVM-LABEL: @apart(
// LLVM: store i32 1, {{.*}} !tbaa
int apart(struct outer *outer, struct inner *inner, float *real) {
    outer->inner.b = 1;
    inner->a = 2;
    *real = 3;
    return outer->inner.b;
}

// A field may be reached through its own struct, through its type and as bytes.
// OPT-LABEL: func.func @together(
// OPT-COUNT-3: quad.load
int together(struct outer *outer, struct inner *inner, int *whole, char *byte) {
    outer->inner.b = 1;
    inner->b = 2;
    int sum = outer->inner.b;
    *whole = 3;
    sum += outer->inner.b;
    *byte = 4;
    return sum + outer->inner.b;
}

// OPT-LABEL: func.func @device(
// OPT-COUNT-2: quad.volatile_load
// OPT: quad.volatile_store atomic release
// LLVM-LABEL: @device(
// LLVM: store atomic volatile i32 {{.*}} release
void device(volatile int *port, int *flag) {
    *port;
    __atomic_store_n(flag, *port, __ATOMIC_RELEASE);
}

void fill(char *);

// CHECK-LABEL: func.func @scopes(
// CHECK: cf.cond_br %{{.*}} weights([1, 2000])
// CHECK: quad.lifetime start
// LLVM-LABEL: @scopes(
// LLVM: br i1 {{.*}} !prof
// LLVM: call void @llvm.lifetime.start
void scopes(int rare) {
    if (__builtin_expect(rare, 0)) {
        char buffer[4096];
        fill(buffer);
    }
}

// Instructions that only some processors have must stay behind the test for them.
// OPT-LABEL: func.func @choose(
// OPT: call @counted
__attribute__((target("popcnt"))) static int counted(unsigned x) { return __builtin_popcount(x); }
int choose(int has_it, unsigned x) { return has_it ? counted(x) : -1; }

// OPT-LABEL: func.func @restricted(
// OPT-NOT: quad.load
int restricted(int *restrict p, int *q) {
    *p = 1;
    *q = 2;
    return *p;
}

// Once the address has been given away, another pointer may be derived from it.
// OPT-LABEL: func.func @derived(
// OPT: quad.load
int *same(int *);
int derived(int *restrict p) {
    int *q = same(p);
    *p = 1;
    *q = 2;
    return *p;
}

// A function that only reads need not be called for nothing, but sees what was stored.
// OPT-LABEL: func.func @reader(
// OPT: quad.store
// OPT-NEXT: call @length
// OPT-NOT: call @length
__attribute__((pure)) long length(const char *);
long reader(char *text) {
    *text = 0;
    long found = length(text);
    *text = 1;
    length(text);
    return found;
}
