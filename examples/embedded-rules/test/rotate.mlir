// RUN: terrace-opt %s --load-pass-plugin=%plugin --simplify-bits | FileCheck %s
// RUN: terrace-opt %s --load-dialect-plugin=%plugin --rules=%S/../src/bits.rules --apply-rules | FileCheck %s

// RUN: terrace rules check --strict --load-dialect-plugin=%plugin %S/../src/bits.rules \
// RUN:   | FileCheck %s --check-prefix=TESTED
// TESTED: rotate-twice: tested, as 'bits.rotate' has no encoding: it fired in 100 of 100 programs
// TESTED: 0 proved, 3 tested, 0 undecided, 0 wrong

// RUN: sed 's/m + n/m - n/' %S/../src/bits.rules > %t.rules
// RUN: not terrace rules check --load-dialect-plugin=%plugin %t.rules 2>&1 | FileCheck %s --check-prefix=WRONG
// WRONG: error: rule 'rotate-twice' is wrong

// CHECK-LABEL: @rotations
func.func @rotations(%x: i8) -> (i8, i8, i8) {
  %a = bits.rotate %x by 3 : i8
  %whole = bits.rotate %a by 5 : i8
  // CHECK-NEXT: %[[FIVE:.*]] = bits.rotate %arg0 by 5
  %five = bits.rotate %a by 2 : i8
  // CHECK-NEXT: %[[COUNT:.*]] = math.ctpop %arg0
  %count = math.ctpop %a : i8
  // CHECK-NEXT: return %arg0, %[[FIVE]], %[[COUNT]]
  return %whole, %five, %count : i8, i8, i8
}
