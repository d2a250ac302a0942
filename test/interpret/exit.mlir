// RUN: sh -c 'terrace run --interpret %s --count=-; echo "status $?"' | FileCheck %s

// CHECK: 7{
// CHECK: "func.call": 2
// CHECK: status 7

func.func private @exit(i32)
func.func private @printI64(i64)

func.func @main() {
  %number = arith.constant 7 : i64
  %status = arith.constant 7 : i32
  call @printI64(%number) : (i64) -> ()
  call @exit(%status) : (i32) -> ()
  call @printI64(%number) : (i64) -> ()
  return
}
