// What was printed comes first, then the message with its place, and the status is 1.
// RUN: not terrace run -O0 %s 2>&1 | FileCheck %s
// RUN: not terrace run -O3 %s 2>&1 | FileCheck %s
// RUN: terrace build %s -o %t && not %t 2>&1 | FileCheck %s
// RUN: not terrace run %s --entry=range 2>&1 | FileCheck %s --check-prefix=RANGE
// RUN: not terrace run -O0 %s --entry=room 2>&1 | FileCheck %s --check-prefix=ROOM

func.func @main() {
  %false = arith.constant false
  // CHECK: 0
  vector.print %false : i1
  // CHECK-NEXT: traps.mlir:[[#@LINE+1]]:3: error: assertion failed: 100%s wrong
  cf.assert %false, "100%s wrong"
  // CHECK-NOT: {{.}}
  vector.print %false : i1
  return
}

func.func @range() {
  %index = arith.constant -1 : index
  %size = arith.constant 8 : index
  // RANGE: traps.mlir:[[#@LINE+1]]:3: error: range check failed: -1 is not in [0, 8)
  quad.check %index below %size
  return
}

func.func @room() {
  %size = arith.constant -1 : index
  // ROOM: traps.mlir:[[#@LINE+1]]:13: error: there is no room to allocate 18446744073709551615 bytes
  %memory = quad.alloc %size align 64
  quad.volatile_store %size, %memory : index
  return
}
