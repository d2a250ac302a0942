// RUN: terrace-opt --load-pass-plugin=%plugin --find-squares %s | FileCheck %s --check-prefix=FOUND
// RUN: terrace run --load-dialect-plugin=%plugin --interpret %s | FileCheck %s
// RUN: terrace run --load-dialect-plugin=%plugin %s | FileCheck %s

func.func @main() {
  %three = arith.constant 3 : i32
  // FOUND-COUNT-2: mydialect.square
  %nine = arith.muli %three, %three : i32
  %result = mydialect.square %nine : i32
  // CHECK: 81
  vector.print %result : i32
  return
}
