// A failure shows the input and both outcomes, leaves no output, and can be reproduced.

// RUN: rm -f %t.out
// RUN: not wrong-opt %s --cse --wrong-speculate --validate-each --validate-reproducer=%t.saved -o %t.out 2> %t.first
// RUN: FileCheck %s --check-prefixes=CHECK,SAVED < %t.first
// RUN: not test -e %t.out
// RUN: not wrong-opt %s --cse --wrong-speculate --validate-each --validate-reproducer=%t.saved 2> %t.second
// RUN: diff %t.first %t.second
// RUN: not wrong-opt %t.saved --run-reproducer --validate-each --validate-reproducer=%t.again 2>&1 | FileCheck %s

// A nested pipeline shows the validator one function, which still needs the module around it.
// RUN: not wrong-opt %s --pass-pipeline='builtin.module(builtin.module(func.func(cse,wrong-speculate)))' \
// RUN:   --validate-each --validate-reproducer=%t.again 2>&1 | FileCheck %s

// CHECK:      error: pass 'wrong-speculate' changed the behaviour of '@remainder': it ends in another way
// CHECK-NEXT:   before: it returns
// CHECK-NEXT:   after:  undefined behaviour:
// CHECK-NEXT:   arguments:
// CHECK-NEXT:     #0: i32 = 0
// CHECK:      note: the new version stopped here
// SAVED:      saved a reproducer
// CHECK:      validate-each: checked 1 changed function in {{[1-9][0-9]+}} runs; could not exercise 0
module {
  module @inner {
    func.func private @next() -> i32
    func.func @remainder(%y: i32) -> i32 {
      %x = call @next() : () -> i32
      %zero = arith.constant 0 : i32
      %also_zero = arith.constant 0 : i32
      %safe = arith.cmpi ne, %y, %zero : i32
      %result = scf.if %safe -> i32 {
        %remainder = arith.remui %x, %y : i32
        scf.yield %remainder : i32
      } else {
        scf.yield %also_zero : i32
      }
      return %result : i32
    }
  }
}
