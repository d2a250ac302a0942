// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt %s --canonicalize | terrace run --interpret | FileCheck %s --match-full-lines

// The cases pass different numbers of values, among them memrefs, each of which becomes several.
func.func @dispatch(%flag: i8, %first: memref<?xi32>, %second: memref<?xi32>) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %other = arith.constant 99 : i32
  cf.switch %flag : i8, [
    default: ^show(%other : i32),
    -1: ^load(%first, %zero : memref<?xi32>, index),
    0: ^end,
    1: ^load(%second, %one : memref<?xi32>, index)
  ]
^load(%array: memref<?xi32>, %at: index):
  %element = memref.load %array[%at] : memref<?xi32>
  cf.br ^show(%element : i32)
^show(%value: i32):
  func.call @show_i32(%value) : (i32) -> ()
  cf.br ^end
^end:
  return
}

// Block arguments are assigned all at once.
func.func @gcd(%m: i32, %n: i32) -> i32 {
  %zero = arith.constant 0 : i32
  cf.br ^test(%m, %n : i32, i32)
^test(%a: i32, %b: i32):
  %is_ordered = arith.cmpi sge, %a, %b : i32
  cf.cond_br %is_ordered weights([3, 1]), ^reduce, ^test(%b, %a : i32, i32)
^reduce:
  %less = arith.subi %a, %b : i32
  %is_done = arith.cmpi eq, %less, %zero : i32
  cf.cond_br %is_done, ^end, ^test(%less, %b : i32, i32)
^end:
  return %b : i32
}

func.func @constant_ways(%a: i32, %b: i32) -> i32 {
  %true = arith.constant true
  %false = arith.constant false
  %wide = arith.constant 0x10000000000000002 : i128
  cf.assert %true, "holds"
  cf.cond_br %false, ^end(%a : i32), ^switch
^switch:
  cf.switch %wide : i128, [default: ^end(%a : i32), 2: ^end(%a : i32), 0x10000000000000002: ^end(%b : i32)]
^end(%result: i32):
  return %result : i32
}

func.func @main() {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %two = arith.constant 2 : index
  %m = arith.constant 12 : i32
  %n = arith.constant 42 : i32
  %first = memref.alloca(%two) : memref<?xi32>
  %second = memref.alloca(%two) : memref<?xi32>
  memref.store %m, %first[%zero] : memref<?xi32>
  memref.store %n, %second[%one] : memref<?xi32>
  %lowest = arith.constant -1 : i8
  %beyond = arith.constant 3 : i8
  %step = arith.constant 1 : i8
  // CHECK: 12
  // CHECK-NEXT: 42
  // CHECK-NEXT: 99
  scf.for %flag = %lowest to %beyond step %step : i8 {
    func.call @dispatch(%flag, %first, %second) : (i8, memref<?xi32>, memref<?xi32>) -> ()
  }
  // CHECK-NEXT: 6
  %gcd = call @gcd(%m, %n) : (i32, i32) -> i32
  func.call @show_i32(%gcd) : (i32) -> ()
  // CHECK-NEXT: 42
  %chosen = call @constant_ways(%m, %n) : (i32, i32) -> i32
  func.call @show_i32(%chosen) : (i32) -> ()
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
