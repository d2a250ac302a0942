// DEFINE: %{opt} = terrace-opt %s -o /dev/null --rules=%S/Inputs/language.rules
// RUN: %{opt} --add-zero=why=14 --add-constants=why=14 --add-constants=why=16 --mul-to-shift=why=15 \
// RUN:   --keep-promise=why=17 --low-byte=why=18 --low-half=why=19 --add-zero=why=15 2>&1 | FileCheck %s

func.func @f(%x: i64) -> (i64, i64, i64, i64) {
  %six = arith.constant 6 : i64
  %mask = arith.constant 255 : i64
  cf.br ^next
^next:
  // CHECK: :14:{{.*}} operand 1 of 'arith.addi' is 6, not 0
  // CHECK: :14:{{.*}} operand 0 of 'arith.addi' is an argument, not the result of 'arith.addi'
  // CHECK: :16:{{.*}} operand 0 of 'arith.addi' comes from 'arith.muli', not 'arith.addi'
  // CHECK: :15:{{.*}} the condition 'is_power_of_two(a)' is false where a = 6
  %a = arith.addi %x, %six : i64
  %b = arith.muli %a, %six : i64
  %c = arith.addi %b, %six : i64
  %d = arith.subi %c, %six overflow<nsw> : i64
  %e = arith.andi %x, %mask : i64
  %low, %high = arith.mului_extended %x, %x : i64
  // CHECK: :17:{{.*}} 'arith.subi' lacks the flags #arith.overflow<nsw, nuw>
  // CHECK: :18:{{.*}} has the type i64, not i32
  // CHECK: :19:{{.*}} result 1 is used
  // CHECK: :15:{{.*}} this is 'arith.muli', not 'arith.addi'
  return %d, %e, %low, %high : i64, i64, i64, i64
}
