// RUN: terrace-opt %s --specialize --remarks -o %t 2>%t.remarks
// RUN: FileCheck %s < %t
// RUN: FileCheck %s --check-prefix=SAYS < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --specialize | terrace run --interpret | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --specialize=max-clones=1 --remarks 2>&1 | FileCheck %s --check-prefix=ONE
// RUN: terrace-opt %s --specialize=max-size=1 --remarks 2>&1 | FileCheck %s --check-prefix=SMALL

// ONE: did not specialize '@scale': it has been copied often enough
// SMALL: did not specialize '@power': it is too large
// SAYS: erased '@scale'

// CHECK-NOT: @scale(
// CHECK: func private @scale_specialized_2(%arg0: i32 {test.kept}) -> i32
// CHECK-NEXT: return %arg0
// CHECK: func private @scale_specialized_1(%arg0: i32 {test.kept}) -> i32
// CHECK: arith.muli %arg0, %c3_i32
func.func private @scale(%by: i32 {test.gone}, %x: i32 {test.kept}) -> i32 {
  %y = arith.muli %x, %by : i32
  return %y : i32
}

// Only the base is the same at every depth.
// CHECK: func @power(
// CHECK: func private @power_specialized_1(%arg0: i32)
// CHECK: call @power_specialized_1(
// CHECK-NOT: @power_specialized_2
func.func @power(%base: i32, %n: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %done = arith.cmpi eq, %n, %zero : i32
  %result = scf.if %done -> i32 {
    scf.yield %one : i32
  } else {
    %less = arith.subi %n, %one : i32
    %rest = func.call @power(%base, %less) : (i32, i32) -> i32
    %all = arith.muli %rest, %base : i32
    scf.yield %all : i32
  }
  return %result : i32
}

// CHECK-LABEL: func @main
// CHECK: call @scale_specialized_1
// CHECK: call @scale_specialized_1
// CHECK: call @scale_specialized_2
func.func @main() {
  %one = arith.constant 1 : i32
  %three = arith.constant 3 : i32
  %a = call @power(%three, %three) : (i32, i32) -> i32
  %b = call @scale(%three, %a) : (i32, i32) -> i32
  %c = call @scale(%three, %b) : (i32, i32) -> i32
  %d = call @scale(%one, %c) : (i32, i32) -> i32
  // OUT: 243
  vector.print %d : i32
  return
}
