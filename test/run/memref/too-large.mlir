// RUN: not terrace run --interpret %s 2>&1 | FileCheck %s
// RUN: terrace-opt --expand-memref %s | not terrace run --interpret - 2>&1 | FileCheck %s
// RUN: terrace-opt --expand-memref %s | not terrace run --interpret - --entry=padded 2>&1 | FileCheck %s

// CHECK: error: {{.*}}the array is too large to address

// The product wraps to zero.
func.func @main() {
  %n = arith.constant 0x100000000 : index
  %m = memref.alloc(%n, %n) : memref<?x?xi8>
  return
}

// The place of the last element wraps to zero.
func.func @padded() {
  %pitch = arith.constant 0x4000000000000000 : index
  %m = memref.alloc()[%pitch] : memref<5xi8, strided<[?]>>
  return
}
