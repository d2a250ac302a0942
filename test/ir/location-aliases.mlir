// RUN: terrace-opt %s --allow-unregistered-dialect --mlir-print-debuginfo | FileCheck %s
// RUN: terrace-opt %s --allow-unregistered-dialect --mlir-print-debuginfo --mlir-print-local-scope | FileCheck %s --check-prefix=LOCAL

// An alias that only operations' locations use is defined after them.

#early = loc("a.c":1:2)
module {
  "t.a"() {at = loc("name"(#early))} : () -> () loc(#late)
  "t.b"() ({
  ^bb0(%x: i32 loc("x"("a.c":3:4))):
    "t.c"() : () -> () loc(#early)
  }) : () -> () loc(fused["one", callsite("two" at #early)])
} loc(unknown)
#late = loc("b.c":5:6 to 7:8)

// CHECK: #loc2 = loc("a.c":1:2)
// CHECK-NEXT: #loc5 = loc("a.c":3:4)
// CHECK-NEXT: #loc6 = loc("name"(#loc2))
// CHECK-NEXT: #loc8 = loc("x"(#loc5))
// CHECK-NEXT: module {
// CHECK-NEXT:   "t.a"() {at = #loc6} : () -> () loc(#loc1)
// CHECK-NEXT:   "t.b"() ({
// CHECK-NEXT:   ^bb0(%arg0: i32 loc("x"(#loc5))):
// CHECK-NEXT:     "t.c"() : () -> () loc(#loc2)
// CHECK-NEXT:   }) : () -> () loc(#loc9)
// CHECK-NEXT: } loc(#loc)
// CHECK-NEXT: #loc = loc(unknown)
// CHECK-NEXT: #loc1 = loc("b.c":5:6 to 7:8)
// CHECK-NEXT: #loc3 = loc("one")
// CHECK-NEXT: #loc4 = loc("two")
// CHECK-NEXT: #loc7 = loc(callsite(#loc4 at #loc2))
// CHECK-NEXT: #loc9 = loc(fused[#loc3, #loc7])

// LOCAL: module {
// LOCAL-NEXT:   "t.a"() {at = loc("name"("a.c":1:2))} : () -> () loc("b.c":5:6 to 7:8)
// LOCAL-NEXT:   "t.b"() ({
// LOCAL-NEXT:   ^bb0(%arg0: i32 loc("x"("a.c":3:4))):
// LOCAL-NEXT:     "t.c"() : () -> () loc("a.c":1:2)
// LOCAL-NEXT:   }) : () -> () loc(fused["one", callsite("two" at "a.c":1:2)])
// LOCAL-NEXT: } loc(unknown)
