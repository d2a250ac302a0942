// RUN: %check-run %s --match-full-lines

func.func private @printI64(i64)
func.func private @printNewline()

func.func @show(%number: i64) {
  call @printI64(%number) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @triangle(%n: i64) -> i64 {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %is_zero = arith.cmpi eq, %n, %zero : i64
  cf.cond_br %is_zero, ^done(%zero : i64), ^recurse
^recurse:
  %less = arith.subi %n, %one : i64
  %rest = call @triangle(%less) : (i64) -> i64
  %sum = arith.addi %n, %rest : i64
  cf.br ^done(%sum : i64)
^done(%result: i64):
  return %result : i64
}

func.func @swap(%a: i64, %b: i64) -> (i64, i64) {
  return %b, %a : i64, i64
}

func.func @apply(%f: (i64) -> i64, %x: i64) -> i64 {
  %y = call_indirect %f(%x) : (i64) -> i64
  return %y : i64
}

func.func @main() {
  %deep = arith.constant 20000 : i64
  %f = constant @triangle : (i64) -> i64
  %sum = call @apply(%f, %deep) : ((i64) -> i64, i64) -> i64
  %pair:2 = call @swap(%sum, %deep) : (i64, i64) -> (i64, i64)
  // CHECK: 20000
  call @show(%pair#0) : (i64) -> ()
  // CHECK-NEXT: 200010000
  call @show(%pair#1) : (i64) -> ()
  return
}
