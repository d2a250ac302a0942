// RUN: terrace-opt %s --mul-to-shift --load-pass-plugin=%plugin -o %t
// RUN: FileCheck %s --check-prefix=IR < %t
// RUN: terrace run --interpret %s | FileCheck %s
// RUN: terrace run %t | FileCheck %s

// IR-LABEL: @scale
func.func @scale(%x: i8) {
  %eight = arith.constant 8 : i8
  %six = arith.constant 6 : i8
  // IR: arith.shli %arg0, %c3_i8 : i8
  %a = arith.muli %eight, %x overflow<nsw> : i8
  // IR: arith.muli %arg0, %c6_i8
  %b = arith.muli %x, %six : i8
  // CHECK: -40
  // CHECK-NEXT: -30
  vector.print %a : i8
  vector.print %b : i8
  return
}

func.func @main() {
  %x = arith.constant -5 : i8
  call @scale(%x) : (i8) -> ()
  return
}
