// A rule that is well typed but wrong gives an error at the place where it was applied.

// RUN: split-file %s %t
// DEFINE: %{opt} = not terrace-opt --rules=%t/wrong.rules %t/input.mlir
// RUN: %{opt} --delete-used 2>&1 | FileCheck %s --check-prefix=USED
// USED: input.mlir:3:{{.*}} error: rule 'delete-used' cannot be carried out here: 'arith.addi' is deleted while 'vector.print' uses its result
// USED: wrong.rules:1:{{.*}} note: in 'delete s'
// RUN: %{opt} --use-deleted 2>&1 | FileCheck %s --check-prefix=STALE
// STALE: it uses something that an earlier action has erased
// RUN: %{opt} --into-itself 2>&1 | FileCheck %s --check-prefix=ITSELF
// ITSELF: 'affine.for' cannot be moved into itself
// RUN: %{opt} --too-early 2>&1 | FileCheck %s --check-prefix=EARLY
// EARLY: error: {{.*}}dominate
// EARLY: note: applying rule 'too-early' here would leave the IR in this state
// RUN: %{opt} --no-end 2>&1 | FileCheck %s --check-prefix=END
// END: 'func.return' ends its block, so it cannot be deleted
// RUN: %{opt} --wrong-type 2>&1 | FileCheck %s --check-prefix=TYPE
// TYPE: a value of type f32 cannot take the place of one of type i32

// Rules that never end stop on a budget, and the cycle is named.
// RUN: %{opt} --apply-rules='rules=to-or,to-xor,to-add budget=40' 2>&1 | FileCheck %s --check-prefix=CYCLE
// CYCLE: error: the rules have not come to an end within their budget of 40 applications; the cycle is to-add -> to-or -> to-xor -> to-add
// RUN: %{opt} --swap 2>&1 | FileCheck %s --check-prefix=SELF
// SELF: the cycle is swap -> swap

// What keeps the IR valid but changes the result is for --validate-each to find.
// RUN: %{opt} --to-or --validate-each 2>&1 | FileCheck %s --check-prefix=VALIDATE
// VALIDATE: error: {{.*}}'to-or'

//--- wrong.rules
rule delete-used { match any s: arith.addi; act delete s }
rule use-deleted { match any s: vector.print; act delete s; delete s.parent }
rule into-itself { match any l: loop; act move l to start(l) }
rule too-early   { match any s: vector.print; act move s to start(s.block) }
rule no-end      { match any s: func.return; act delete s }
rule wrong-type  { match any s: arith.addi; act modify s.operands[0] to constant("1.0 : f32") }
rule swap {
  match any s: arith.addi
  act   let first = s.operands[0].value
        modify s.operands[0] to s.operands[1]
        modify s.operands[1] to first
  then  swap
}
rule to-or {
  match any s: arith.addi
  act   let new = add arith.ori(s.operands[0], s.operands[1]) before s
        modify s.result to new.result; delete s
}
rule to-xor {
  match any s: arith.ori
  act   let new = add arith.xori(s.operands[0], s.operands[1]) before s
        modify s.result to new.result; delete s
}
rule to-add {
  match any s: arith.xori
  act   let new = add arith.addi(s.operands[0], s.operands[1]) before s
        modify s.result to new.result; delete s
}

//--- input.mlir
func.func @f(%x: i32, %y: i32) {
  affine.for %i = 0 to 2 {
    %sum = arith.addi %x, %y : i32
    vector.print %sum : i32
  }
  return
}
