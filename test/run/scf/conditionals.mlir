// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt %s --convert-scf-to-cf | terrace run --interpret | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --canonicalize | terrace run --interpret | FileCheck %s --match-full-lines

// The number of steps in which the Collatz sequence reaches one.
func.func @collatz(%start: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %three = arith.constant 3 : i32
  %r:2 = scf.while (%n = %start, %steps = %zero) : (i32, i32) -> (i32, i32) {
    %goes_on = arith.cmpi ne, %n, %one : i32
    scf.condition(%goes_on) %steps, %n : i32, i32
  } do {
  ^step(%steps: i32, %n: i32):
    %is_odd = arith.trunci %n : i32 to i1
    %next = scf.if %is_odd -> i32 {
      %tripled = arith.muli %n, %three : i32
      %up = arith.addi %tripled, %one : i32
      scf.yield %up : i32
    } else {
      %down = arith.shrui %n, %one : i32
      scf.yield %down : i32
    }
    %more = arith.addi %steps, %one : i32
    scf.yield %next, %more : i32, i32
  }
  return %r#0 : i32
}

func.func @choose(%selector: index) {
  %chosen = scf.index_switch %selector -> i32
  case -1 {
    %ten = arith.constant 10 : i32
    scf.yield %ten : i32
  }
  case 4294967301 {
    %twenty = arith.constant 20 : i32
    scf.yield %twenty : i32
  }
  default {
    %thirty = arith.constant 30 : i32
    scf.yield %thirty : i32
  }
  func.call @show_i32(%chosen) : (i32) -> ()
  return
}

func.func @magnitude(%n: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %magnitude = scf.execute_region -> i32 {
    %is_negative = arith.cmpi slt, %n, %zero : i32
    cf.cond_br %is_negative, ^negate, ^keep
  ^negate:
    scf.if %is_negative {
      func.call @show_i32(%n) : (i32) -> ()
    }
    %negated = arith.subi %zero, %n : i32
    scf.yield %negated : i32
  ^keep:
    scf.yield %n : i32
  }
  return %magnitude : i32
}

func.func @constant_choices(%a: i32, %b: i32) {
  %false = arith.constant false
  %five = arith.constant 5 : index
  scf.if %false {
    func.call @show_i32(%a) : (i32) -> ()
  }
  %second = scf.if %false -> i32 {
    scf.yield %a : i32
  } else {
    %inner = scf.execute_region -> i32 { scf.yield %b : i32 }
    scf.yield %inner : i32
  }
  %tested = scf.while (%x = %a, %y = %second) : (i32, i32) -> i32 {
    func.call @show_i32(%x) : (i32) -> ()
    scf.condition(%false) %y : i32
  } do {
  ^never(%x: i32):
    scf.yield %x, %x : i32, i32
  }
  scf.index_switch %five
  case 4294967301 {
    func.call @show_i32(%a) : (i32) -> ()
    scf.yield
  }
  case 5 {
    func.call @show_i32(%tested) : (i32) -> ()
    scf.yield
  }
  default {}
  return
}

func.func @main() {
  %start = arith.constant 27 : i32
  // CHECK: 111
  %steps = call @collatz(%start) : (i32) -> i32
  func.call @show_i32(%steps) : (i32) -> ()

  %negative = arith.constant -1 : index
  %wide = arith.constant 4294967301 : index
  %low_half = arith.constant 5 : index
  // CHECK-NEXT: 10
  // CHECK-NEXT: 20
  // CHECK-NEXT: 30
  call @choose(%negative) : (index) -> ()
  call @choose(%wide) : (index) -> ()
  call @choose(%low_half) : (index) -> ()

  %debt = arith.constant -4 : i32
  // CHECK-NEXT: -4
  // CHECK-NEXT: 4
  %once = call @magnitude(%debt) : (i32) -> i32
  %twice = call @magnitude(%once) : (i32) -> i32
  func.call @show_i32(%twice) : (i32) -> ()

  // CHECK-NEXT: 27
  // CHECK-NEXT: 111
  call @constant_choices(%start, %steps) : (i32, i32) -> ()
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
