// Structs, unions and bit-fields, in memory and as arguments and results.
// RUN: %check-run %s --match-full-lines
#include <stdio.h>
#include <string.h>

struct pair { long first, second; };
struct point { float x, y, z; };
struct big { int id; double weights[5]; char tag[3]; };
struct flags { unsigned low : 3; signed mid : 9; unsigned long high : 40; _Bool set : 1; };
struct __attribute__((packed)) tight { char c; int i; short s; };
union word { float number; unsigned bits; unsigned char bytes[4]; };

static struct pair swap(struct pair p) { return (struct pair){p.second, p.first}; }
static struct point scale(struct point p, float by) { return (struct point){p.x * by, p.y * by, p.z * by}; }

static struct big shared = {1, {1, 2, 3, 4, 5}, "ab"};

// Neither the caller's struct nor the copy may see what is done to the other.
static struct big bump(struct big copy) {
    shared.id = 50;
    copy.id += 1;
    copy.weights[4] *= 2;
    return copy;
}

// Each field is set by reading a word that is still partly unset.
static unsigned long pack(int low, int mid) {
    struct flags flags;
    flags.low = low;
    flags.mid = mid;
    flags.high = 0x123456789a;
    flags.set = 1;
    return flags.low + flags.mid + flags.high + flags.set;
}

static int one_field(int value) {
    struct { unsigned a : 4, b : 4; } small;
    small.b = value;
    return small.b;
}

static unsigned punned(float number) { return *(unsigned *)&number; }

int main(void) {
    struct pair pair = swap((struct pair){1, -2});
    printf("%ld %ld\n", pair.first, pair.second);
    struct point point = scale((struct point){1, 2, 3}, 1.5f);
    printf("%g %g %g\n", point.x, point.y, point.z);
    struct big (*volatile indirect)(struct big) = bump;
    struct big big = bump(shared), again = indirect(big);
    printf("%d %g %d %g %d %g %s\n", big.id, big.weights[4], again.id, again.weights[4], shared.id, shared.weights[4], big.tag);
    printf("%lx %d\n", pack(13, -200), one_field(27));
    struct tight tight[2] = {{'a', 70000, -3}};
    memcpy(&tight[1], &tight[0], sizeof *tight);
    tight[1].i++;
    printf("%zu %d %d\n", sizeof tight, tight[1].i, tight[1].s);
    union word word = {.number = -1.5f};
    printf("%x %x %x\n", word.bits, word.bytes[2], punned(2));
    _Complex double z = __builtin_complex(1.0, 2.0);
    z = z + z - 1;
    printf("%g %g\n", __real__ z, __imag__ z);
}

// CHECK: -2 1
// CHECK-NEXT: 1.5 3 4.5
// CHECK-NEXT: 2 10 3 20 50 5 ab
// CHECK-NEXT: 12345677d8 11
// CHECK-NEXT: 14 70001 -3
// CHECK-NEXT: bfc00000 c0 40000000
// CHECK-NEXT: 1 4
