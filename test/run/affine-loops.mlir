// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt %s --canonicalize -o %t.canonical.mlir
// RUN: terrace run --interpret %t.canonical.mlir | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --lower-affine -o %t.lowered.mlir
// RUN: terrace run --interpret %t.lowered.mlir | FileCheck %s --match-full-lines

func.func private @printF32(f32)
func.func private @printF64(f64)
func.func private @printI64(i64)
func.func private @printNewline()

func.func @show(%number: index) {
  %wide = arith.index_cast %number : index to i64
  call @printI64(%wide) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @count(%from: index, %to: index) {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %trips = affine.for %i = %from to %to step 4 iter_args(%sum = %zero) -> i32 {
    %next = arith.addi %sum, %one : i32
    affine.yield %next : i32
  }
  %showntrips = arith.index_cast %trips : i32 to index
  func.call @show(%showntrips) : (index) -> ()
  return
}

// The first value takes the second, which takes the induction variable of the trip before.
func.func @shift(%n: index) {
  %two = arith.constant 2 : index
  %r:2 = affine.for %i = max affine_map<()[s0] -> (0, s0)>()[%two] to min affine_map<()[s0] -> (s0, 6)>()[%n]
      iter_args(%a = %n, %b = %two) -> (index, index) {
    affine.yield %b, %i : index, index
  }
  func.call @show(%r#0) : (index) -> ()
  func.call @show(%r#1) : (index) -> ()
  return
}

func.func @reduce(%n: index) {
  %one = arith.constant 1 : index
  %r:4 = affine.parallel (%i, %j) = (%one, max(0, %one + 1)) to (%n, min(7, 9)) step (1, 2)
      reduce ("addi", "mulf", "maximumf", "andi") -> (i64, f32, f64, i8) {
    %place = affine.apply affine_map<(d0, d1) -> (d0 * 10 + d1)>(%i, %j)
    %wide = arith.index_cast %place : index to i64
    %two = arith.constant 2.0 : f32
    %real = arith.sitofp %wide : i64 to f64
    %narrow = arith.index_cast %place : index to i8
    affine.yield %wide, %two, %real, %narrow : i64, f32, f64, i8
  }
  %shownr_0 = arith.index_cast %r#0 : i64 to index
  func.call @show(%shownr_0) : (index) -> ()
  func.call @printF32(%r#1) : (f32) -> ()
  func.call @printNewline() : () -> ()
  func.call @printF64(%r#2) : (f64) -> ()
  func.call @printNewline() : () -> ()
  %shownr_3 = arith.index_cast %r#3 : i8 to index
  func.call @show(%shownr_3) : (index) -> ()
  return
}

func.func @odd_and_below(%n: index) {
  %one = arith.constant 1 : index
  affine.for %i = 0 to 6 {
    affine.if affine_set<(d0)[s0, s1] : (d0 mod 2 == s1, d0 <= s0 - 1)>(%i)[%n, %one] {
      func.call @show(%i) : (index) -> ()
    }
  }
  return
}

func.func @main() {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %three = arith.constant 3 : index
  %five = arith.constant 5 : index
  %nine = arith.constant 9 : index
  %nearly = arith.constant 9223372036854775801 : index
  %most = arith.constant 9223372036854775807 : index

  // CHECK: 3
  call @count(%zero, %nine) : (index, index) -> ()
  // CHECK-NEXT: 0
  call @count(%nine, %zero) : (index, index) -> ()
  // The last increment would wrap.
  // CHECK-NEXT: 2
  call @count(%nearly, %most) : (index, index) -> ()

  // CHECK-NEXT: 4
  // CHECK-NEXT: 5
  call @shift(%nine) : (index) -> ()
  // CHECK-NEXT: 1
  // CHECK-NEXT: 2
  call @shift(%one) : (index) -> ()

  // CHECK-NEXT: 114
  // CHECK-NEXT: 64
  // CHECK-NEXT: 26
  // CHECK-NEXT: 0
  call @reduce(%three) : (index) -> ()
  // CHECK-NEXT: 0
  // CHECK-NEXT: 1
  // CHECK-NEXT: -inf
  // CHECK-NEXT: -1
  call @reduce(%zero) : (index) -> ()

  // A band of no loops runs once.
  // CHECK-NEXT: 9
  %assigned = affine.parallel () = () to () reduce ("assign") -> index {
    affine.yield %nine : index
  }
  func.call @show(%assigned) : (index) -> ()

  // CHECK-NEXT: 1
  // CHECK-NEXT: 3
  call @odd_and_below(%five) : (index) -> ()

  // These fold.
  // CHECK-NEXT: 5
  %kept = affine.for %i = %nine to %three iter_args(%a = %five) -> index {
    func.call @show(%i) : (index) -> ()
    affine.yield %i : index
  }
  func.call @show(%kept) : (index) -> ()
  // CHECK-NEXT: 9
  %chosen = affine.if affine_set<()[s0] : (s0 >= 4)>()[%three] -> index {
    affine.yield %one : index
  } else {
    affine.yield %nine : index
  }
  affine.if affine_set<()[s0] : (s0 == 0)>()[%one] {
    func.call @show(%one) : (index) -> ()
  }
  func.call @show(%chosen) : (index) -> ()
  return
}
