// RUN: %roundtrip %s
// RUN: terrace-opt %s | FileCheck %s

// A case keeps all its bits in text.
func.func @wide(%flag: i128) {
  // CHECK: 340282366920938463463374607431768211455: ^bb1
  // CHECK: 18446744073709551616: ^bb1
  cf.switch %flag : i128, [default: ^end, -1: ^end, 0x10000000000000000: ^end]
^end:
  return
}
