// RUN: terrace run --interpret %s --max-steps=1000 --max-memory=1K
// RUN: not terrace run --interpret %s --max-steps=100 2>&1 | FileCheck %s --check-prefix=STEPS
// RUN: not terrace run --interpret %s --max-memory=1023 2>&1 | FileCheck %s --check-prefix=MEMORY
// RUN: not terrace run --interpret %s --max-memory=lots 2>&1 | FileCheck %s --check-prefix=SIZE
// RUN: not terrace run %s --max-steps=100 2>&1 | FileCheck %s --check-prefix=NATIVE

// STEPS: budget.mlir:{{[0-9]+:[0-9]+}}: error: the step budget is spent
// SIZE: expected a whole number of bytes
// NATIVE: --interpret

func.func @main() {
  affine.for %i = 0 to 100 {
    // MEMORY: budget.mlir:[[@LINE+1]]:{{[0-9]+}}: error: cannot allocate 1024 bytes: the memory budget is spent
    %buffer = memref.alloc() : memref<1024xi8>
    memref.dealloc %buffer : memref<1024xi8>
  }
  return
}
