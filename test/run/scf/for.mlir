// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt %s --convert-scf-to-cf | terrace run --interpret | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --canonicalize | terrace run --interpret | FileCheck %s --match-full-lines

// Each prints how many trips the loop made, then the last value of its variable, or -1.
func.func @signed(%lower: i8, %upper: i8, %step: i8) {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %none = arith.constant -1 : i8
  %r:2 = scf.for %i = %lower to %upper step %step iter_args(%trips = %zero, %last = %none) -> (i32, i8) : i8 {
    %more = arith.addi %trips, %one : i32
    scf.yield %more, %i : i32, i8
  }
  func.call @show_i32(%r#0) : (i32) -> ()
  func.call @show_i8(%r#1) : (i8) -> ()
  return
}

func.func @unsigned(%lower: i8, %upper: i8, %step: i8) {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %none = arith.constant -1 : i32
  %r:2 = scf.for unsigned %i = %lower to %upper step %step iter_args(%trips = %zero, %last = %none) -> (i32, i32) : i8 {
    %more = arith.addi %trips, %one : i32
    %wide = arith.extui %i : i8 to i32
    scf.yield %more, %wide : i32, i32
  }
  func.call @show_i32(%r#0) : (i32) -> ()
  func.call @show_i32(%r#1) : (i32) -> ()
  return
}

func.func @at_the_limits() {
  %least = arith.constant -128 : i8
  %greatest = arith.constant 127 : i8
  %zero = arith.constant 0 : i8
  %one = arith.constant 1 : i8
  %two = arith.constant 2 : i8
  %all = arith.constant 255 : i8
  %most = arith.constant 200 : i8
  // CHECK: 64
  // CHECK-NEXT: 126
  call @signed(%zero, %greatest, %two) : (i8, i8, i8) -> ()
  // CHECK-NEXT: 255
  // CHECK-NEXT: 126
  call @signed(%least, %greatest, %one) : (i8, i8, i8) -> ()
  // CHECK-NEXT: 3
  // CHECK-NEXT: 126
  call @signed(%least, %greatest, %greatest) : (i8, i8, i8) -> ()
  // CHECK-NEXT: 0
  // CHECK-NEXT: -1
  call @signed(%greatest, %least, %one) : (i8, i8, i8) -> ()
  // CHECK-NEXT: 1
  // CHECK-NEXT: 127
  call @unsigned(%greatest, %least, %one) : (i8, i8, i8) -> ()
  // CHECK-NEXT: 2
  // CHECK-NEXT: 200
  call @unsigned(%zero, %all, %most) : (i8, i8, i8) -> ()
  // CHECK-NEXT: 0
  // CHECK-NEXT: -1
  call @unsigned(%most, %two, %two) : (i8, i8, i8) -> ()
  return
}

func.func @constant_limits() {
  %from = arith.constant 9223372036854775800 : index
  %to = arith.constant 9223372036854775807 : index
  %four = arith.constant 4 : index
  // CHECK-NEXT: 9223372036854775800
  // CHECK-NEXT: 9223372036854775804
  scf.for %i = %from to %to step %four {
    func.call @show_index(%i) : (index) -> ()
  }
  %least = arith.constant -170141183460469231731687303715884105728 : i128
  %greatest = arith.constant 170141183460469231731687303715884105727 : i128
  // CHECK-NEXT: 0
  // CHECK-NEXT: -1
  // CHECK-NEXT: -2
  scf.for %i = %least to %greatest step %greatest : i128 {
    %low = arith.trunci %i : i128 to i32
    func.call @show_i32(%low) : (i32) -> ()
  }
  return
}

// The carried values change places all at once, and one of them is the last trip's variable.
func.func @rotate(%n: index) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %seven = arith.constant 7 : index
  %eight = arith.constant 8 : index
  %r:3 = scf.for %i = %zero to %n step %one iter_args(%a = %seven, %b = %eight, %c = %n) -> (index, index, index) {
    scf.yield %b, %a, %i : index, index, index
  }
  func.call @show_index(%r#0) : (index) -> ()
  func.call @show_index(%r#2) : (index) -> ()
  return
}

// The body of a loop that runs once or never still does just that when it is simplified.
func.func @short(%step: i8) {
  %one = arith.constant 1 : i8
  %big = arith.constant 100 : i8
  %huge = arith.constant 200 : i8
  // CHECK-NEXT: 100
  // CHECK-NEXT: 1
  %once = scf.for unsigned %i = %big to %huge step %huge iter_args(%a = %big) -> i8 : i8 {
    func.call @show_i8(%i) : (i8) -> ()
    scf.yield %one : i8
  }
  func.call @show_i8(%once) : (i8) -> ()
  // CHECK-NEXT: 100
  %never = scf.for %i = %big to %huge step %step iter_args(%a = %big) -> i8 : i8 {
    func.call @show_i8(%i) : (i8) -> ()
    scf.yield %one : i8
  }
  func.call @show_i8(%never) : (i8) -> ()
  return
}

func.func @main() {
  call @at_the_limits() : () -> ()
  call @constant_limits() : () -> ()
  %step = arith.constant 3 : i8
  call @short(%step) : (i8) -> ()
  %three = arith.constant 3 : index
  // CHECK-NEXT: 8
  // CHECK-NEXT: 2
  call @rotate(%three) : (index) -> ()
  %negative = arith.constant -3 : index
  // CHECK-NEXT: 7
  // CHECK-NEXT: -3
  call @rotate(%negative) : (index) -> ()
  return
}

func.func private @printI64(i64)
func.func private @printNewline()

func.func @show_i32(%n: i32) {
  %wide = arith.extsi %n : i32 to i64
  call @printI64(%wide) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @show_i8(%n: i8) {
  %wide = arith.extsi %n : i8 to i64
  call @printI64(%wide) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @show_index(%n: index) {
  %wide = arith.index_cast %n : index to i64
  call @printI64(%wide) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}
