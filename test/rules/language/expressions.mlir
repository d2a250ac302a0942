// The rule marks the loop only if every line holds; if one did not, the remark would quote it.

// RUN: split-file %s %t
// RUN: terrace-opt --rules=%t/truths.rules %t/input.mlir --truths --remarks 2>&1 | FileCheck %s --implicit-check-not='not applied'
// CHECK: remark: applied [truths]
// CHECK: } {checked}
// RUN: terrace-opt --rules=%t/truths.rules %t/input.mlir --flows --remarks 2>&1 | FileCheck %s --check-prefix=FLOW --implicit-check-not='not applied'
// FLOW: remark: applied [flows]

// RUN: terrace-opt --rules=%t/truths.rules %t/input.mlir --options='count=-3 sizes=4,8 end=last name=x strict' | FileCheck %s --check-prefix=GIVEN
// GIVEN: {total = 9 : i64}
// RUN: terrace-opt --rules=%t/truths.rules %t/input.mlir --options | FileCheck %s --check-prefix=DEFAULT
// DEFAULT-NOT: total
// RUN: not terrace-opt --rules=%t/truths.rules --options=end=middle 2>&1 | FileCheck %s --check-prefix=CHOICE
// CHOICE: option 'end' must be one of first, last, not 'middle'
// RUN: terrace-opt --rules=%t/truths.rules --list-passes | FileCheck %s --check-prefix=LIST
// LIST: --options
// LIST-NEXT: Reads its options.
// LIST: option sizes: Some sizes (default 1,2)

//--- truths.rules
define twice(n: int) = 2 * n
define twice(set: [int]) = [twice(n) for n in set]

rule truths {
  match  any outer, inner: tight
  depend 1 + 2 * 3 == 7 and -7 / 2 == -4 and -7 % 2 == 1 and 2 - 1 - 1 == 0
         twice([1, 2]) == [2, 4] and 3.twice == 6
         [1, 2] + [2, 3] == [1, 2, 3] and [1, 2] - [2] == [1] and [1, 2] * [2, 3] == [2]
         2 in range(0, 3) and 3 not in range(0, 3) and [n in range(0, 6): n % 2 == 0] == [0, 2, 4]
         (if outer.trips > 4 { 1 } else if false { 2 } else { 3 }) == 1
         all a, b in [1, 2], c in range(0, a): a + b > c

         // What is unknown is neither true nor false.
         not known(inner.trips) and not known(not inner.trips > 4) and not known(9223372036854775807 + 1)
         inner.trips > 4 or true
         not (inner.trips > 4 and false)
         not known(no l in [outer, inner]: l.trips > 100)
         known(any l in [inner, outer]: l.trips > 4)
         inner.trips ?? 5 == 5

         outer.trips == 7 and outer.step == 1 and inner.parent == outer and inner.depth == 1
         invariant(inner.bounds, outer) and not invariant(outer.variable, outer)
         any a, b: nested where a == outer and b == inner
         any c, d: adjacent where c == outer and d.trips == 2
         any load in inner.body, store in inner.body: load is affine.load and store is affine.store
         any use in load.result.uses: use.user == store and use.position == 0
         store.operand("memref") == load.array and dominates(load, store) and not dominates(store, load)

         // A[i][j] = A[i - 1][j + 1]
         flow(store -> load, (<, >)) and not flow(store -> load, (=)) and not flow(store -> load, (<, <=))
         not anti(load -> store, (<)) and not output(store -> store)
         not dep(store -> load, (*) at inner) and not dep(store -> load, inside outer)
         all found in dependences(store -> load, at outer): found.kind == "flow" and found.distance(0) == 1 and found.distance(1) == -1
         any test in d.children: control(test -> first(test.children)) and not control(test -> load)
  act    modify outer.attribute("checked") to constant("unit")
}

rule flows {
  match  any read: quad.get
  depend let r = read.array
         count(reaching(r, read)) == 1 and live_before(r, read) and not live_after(r, read)
         constant_at(r, read).int == 3 and reachable(read)
         any first, second: arith.muli where precedes(first, second)
         available(first, second) and partially_available(first, second) and not available(first, first)
         anticipated(first, read) and not anticipated(first, second.next)
         any low: arith.andi where low.result.least == 0 and low.result.most == 3
  act    modify read.attribute("checked") to constant("unit")
}

/// Reads its options.
rule options {
  option count: int = 1
  /// Some sizes
  option sizes: [int] = [1, 2]
  option end: first | last = first
  option name: text = ""
  option strict: bool = false
  match  any s: quad.get
         strict and end == "last" and name == "x"
  act    modify s.attribute("total") to constant(count + sum(sizes), type("i64"))
}

//--- input.mlir
func.func @nest(%A: memref<?x?xi32>, %n: index) {
  affine.for %i = 1 to 8 {
    affine.for %j = 0 to %n {
      %v = affine.load %A[%i - 1, %j + 1] : memref<?x?xi32>
      affine.store %v, %A[%i, %j] : memref<?x?xi32>
    }
  }
  affine.for %i = 0 to 2 {
    affine.if affine_set<(i) : (i == 0)>(%i) {
      vector.print %i : index
    }
  }
  return
}

func.func @scalars(%x: i32) -> (i32, i32, i32) {
  %three = arith.constant 3 : i32
  %r = quad.register : !quad.reg<i32>
  quad.set %r = %three : i32
  %read = quad.get %r : i32
  %first = arith.muli %x, %x : i32
  %second = arith.muli %x, %x : i32
  %low = arith.andi %second, %three : i32
  return %read, %first, %low : i32, i32, i32
}
