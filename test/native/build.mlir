// RUN: terrace build %s -o %t.exe && %t.exe | FileCheck %s
// RUN: terrace build %s -O0 -o %t.exe && %t.exe | FileCheck %s
// RUN: terrace build %s --emit=obj -o %t.o && %cc %t.o -lm -o %t.linked && %t.linked | FileCheck %s
// RUN: terrace build %s --emit=asm -o %t.s && %cc %t.s -lm -o %t.assembled && %t.assembled | FileCheck %s
// RUN: terrace build %s --entry=fail -o %t.fail && not %t.fail
// RUN: terrace run %s --entry=fail | FileCheck %s --check-prefix=INT --match-full-lines
// RUN: terrace run --entry=float < %s | FileCheck %s --check-prefix=FLOAT --match-full-lines

// Public, and so not folded away: these need the compiler's helper routines.
quad.global @wide size 16 align 16 = [-100000000000000000000000000000000000000 : i128]

func.func @main() {
  %address = quad.address @wide
  %wide = quad.volatile_load %address : i128
  %divisor = arith.constant 30000000000000000000000000000000000001 : i128
  %quotient = arith.divsi %wide, %divisor : i128
  %double = arith.sitofp %quotient : i128 to f64
  %half = arith.truncf %double : f64 to f16
  %brain = arith.sitofp %wide : i128 to bf16
  %power = math.exp2 %half : f16
  // CHECK: -100000000000000000000000000000000000000
  // CHECK-NEXT: -9.96921e+37
  // CHECK-NEXT: 0.125
  vector.print %wide : i128
  vector.print %brain : bf16
  vector.print %power : f16
  return
}

// In an object this hides the C function of the same name, and must not call itself.
func.func @exp2f(%x: f32) -> f32 {
  %power = math.exp2 %x : f32
  return %power : f32
}

// INT: -3
func.func @fail() -> i32 {
  %status = arith.constant -3 : i32
  return %status : i32
}

// FLOAT: 1.250000e+00
func.func @float() -> f32 {
  %result = arith.constant 1.25 : f32
  return %result : f32
}
