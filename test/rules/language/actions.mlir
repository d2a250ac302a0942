// RUN: split-file %s %t
// DEFINE: %{opt} = terrace-opt --rules=%t/actions.rules %t/input.mlir --validate-each

// `forall`, `add`, `copy ... with` and `delete`; then a rule at the same place, and a pass on the function.
// RUN: %{opt} --spell-out --mlir-pass-statistics 2>%t/counts | FileCheck %s --check-prefix=SPELT
// RUN: FileCheck %s --check-prefix=COUNTS < %t/counts
// SPELT-LABEL: @squares
// SPELT-NOT: affine.for
// SPELT-NOT: arith.muli
// SPELT: vector.print %c0
// SPELT-NEXT: vector.print %c1
// SPELT-NEXT: vector.print %c4
// SPELT-NEXT: arith.muli %c3, %c3
// COUNTS: 1 applied
// COUNTS: 3 followed

// An asserted fact is an operation, which the interpreter checks.
// RUN: %{opt} --bound | FileCheck %s --check-prefix=FACT
// FACT: affine.for %[[I:.*]] = 0 to 3
// FACT-NEXT: fact.range %[[I]] in [0, 2]
// RUN: not %{opt} --bound=slack=-1 2>&1 | FileCheck %s --check-prefix=FALSE
// FALSE: the fact is false

// When a later action is refused, the earlier ones leave no trace.
// RUN: terrace-opt %t/input.mlir > %t/unchanged
// RUN: %{opt} --half-way --remarks 2>%t/remarks | diff - %t/unchanged
// RUN: FileCheck %s --check-prefix=REFUSED < %t/remarks
// REFUSED: remark: not applied: 'move l.children to l.parent.start' is refused: it is directly in the function

// So is an edit that would leave an affine map without a symbol.
// RUN: %{opt} --move-in --remarks 2>&1 | FileCheck %s --check-prefix=SYMBOL
// SYMBOL: remark: not applied: an affine operation would be left without a valid dimension or symbol

// A loaded rule takes the place of the built-in one of its name, in a pipeline too.
// RUN: %{opt} --pass-pipeline='builtin.module(func.func(fold-constants{at=7}))' | FileCheck %s --check-prefix=OWN
// OWN-NOT: seen
// OWN: arith.muli %c3, %c3 {seen}

// RUN: terrace run --rules=%t/drop.rules %t/main.mlir | FileCheck %s --check-prefix=DROPPED
// RUN: terrace run --interpret --rules=%t/drop.rules --drop=above=0 %t/main.mlir | count 0
// RUN: terrace run --interpret --rules=%t/drop.rules --pass-pipeline=cse %t/main.mlir | count 2
// RUN: not terrace run --rules=%t/drop.rules --dorp %t/main.mlir 2>&1 | FileCheck %s --check-prefix=TYPO
// DROPPED: 1
// DROPPED-NOT: 2
// TYPO: error: unknown pass 'dorp'; did you mean 'drop'?

//--- actions.rules
rule spell-out {
  match  any l: affine.for
  depend count(l.bounds) == 0 and count(l.results) == 0
         let lowest = l.variable.least
  act    forall trip in range(0, l.trips) {
           let i = add constant(lowest + trip * l.step, type("index")) before l
           copy l.children before l with l.variable = i
         }
         delete l
  then   fold-here, dce
}

rule fold-here {
  match  any s: arith.muli
         let product = evaluate(s, [o.constant for o in s.operands])[0]
  act    modify s.result to product
}

rule bound {
  option slack: int = 0
  match  any l: loop
  assert range(l.variable, 0, l.trips - 1 + slack) at start(l)
}

rule half-way {
  match  any l: loop
  act    delete l.children
         move l.children to l.parent.start
}

rule move-in {
  match  any s: memref.load, l in [s.next.as_loop]
  act    move s to start(l)
}

rule fold-constants {
  match  any s: arith.muli
  act    modify s.attribute("seen") to constant("unit")
}

//--- input.mlir
func.func @squares() {
  %c3 = arith.constant 3 : index
  affine.for %i = 0 to 3 {
    %square = arith.muli %i, %i : index
    vector.print %square : index
  }
  %nine = arith.muli %c3, %c3 : index
  vector.print %nine : index
  return
}

func.func @symbol(%sizes: memref<index>, %A: memref<?xi32>, %count: index, %x: i32) {
  %n = memref.load %sizes[] : memref<index>
  affine.for %i = 0 to %count {
    affine.store %x, %A[symbol(%n)] : memref<?xi32>
  }
  return
}

//--- drop.rules
rule drop {
  option above: int = 1
  match  any s: vector.print where s.operands[0].int > above
  act    delete s
}

//--- main.mlir
func.func @main() {
  %one = arith.constant 1 : i32
  %two = arith.constant 2 : i32
  vector.print %one : i32
  vector.print %two : i32
  return
}
