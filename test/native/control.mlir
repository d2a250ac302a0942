// RUN: %check-run %s --match-full-lines

// Both edges lead to one block, which comes before the block that defines what it uses.
func.func @choose(%flag: i1) -> i32 {
  cf.br ^branch
^join(%chosen: i32):
  %sum = arith.addi %chosen, %hundred : i32
  return %sum : i32
^unreachable:
  %cycle = arith.addi %cycle, %cycle : i32
  cf.br ^join(%cycle : i32)
^branch:
  %one = arith.constant 1 : i32
  %hundred = arith.constant 100 : i32
  // The check splits this block in LLVM IR.
  %true = arith.constant true
  cf.assert %true, "cannot fail"
  cf.cond_br %flag weights([1, 9]), ^join(%one : i32), ^join(%hundred : i32)
}

func.func @classify(%key: i128) -> (i8, bf16, vector<2xf64>) {
  %a = arith.constant 1 : i8
  %b = arith.constant 2 : i8
  %c = arith.constant 3 : i8
  cf.switch %key : i128, [default: ^end(%a : i8), -1: ^end(%b : i8), 5: ^end(%c : i8)]
^end(%class: i8):
  %float = arith.sitofp %class : i8 to bf16
  %pair = arith.constant dense<[0.5, -0.0]> : vector<2xf64>
  return %class, %float, %pair : i8, bf16, vector<2xf64>
}

// These have the names of C functions, and must neither replace those nor be taken for them.
func.func @abs(%x: i32) -> i32 {
  return %x : i32
}

func.func private @printf(%x: i32) -> i32 {
  return %x : i32
}

func.func @main() {
  %true = arith.constant true
  %false = arith.constant false
  %first = call @choose(%true) : (i1) -> i32
  %choose = func.constant @choose : (i1) -> i32
  %second = func.call_indirect %choose(%false) : (i1) -> i32
  // CHECK: 101
  // CHECK-NEXT: 200
  vector.print %first : i32
  vector.print %second : i32

  %key = arith.constant 5 : i128
  %class:3 = call @classify(%key) : (i128) -> (i8, bf16, vector<2xf64>)
  // CHECK-NEXT: 3
  // CHECK-NEXT: 3
  // CHECK-NEXT: ( 0.5, -0 )
  vector.print %class#0 : i8
  vector.print %class#1 : bf16
  vector.print %class#2 : vector<2xf64>

  %negative = arith.constant -4 : i32
  %same = call @abs(%negative) : (i32) -> i32
  %still = call @printf(%same) : (i32) -> i32
  // CHECK-NEXT: -4
  vector.print %still : i32
  return
}
