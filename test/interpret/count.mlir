// The operations inside runner utilities are not counted.
// RUN: terrace run --interpret %s --entry=start --count=%t.json | FileCheck %s --check-prefix=OUT
// RUN: FileCheck %s --match-full-lines < %t.json
// RUN: not terrace run --interpret %s 2>&1 | FileCheck %s --check-prefix=NO-MAIN

// OUT: 012
// NO-MAIN: error: {{.*}}'@main'

// CHECK:      {
// CHECK-NEXT:   "arith.constant": 3,
// CHECK-NEXT:   "func.call": 3,
// CHECK-NEXT:   "func.return": 1,
// CHECK-NEXT:   "scf.for": 1,
// CHECK-NEXT:   "scf.yield": 3
// CHECK-NEXT: }

func.func private @printI64(index)

func.func @start() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  scf.for %i = %c0 to %c3 step %c1 {
    func.call @printI64(%i) : (index) -> ()
  }
  return
}
