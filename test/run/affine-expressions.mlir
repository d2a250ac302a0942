// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt %s --canonicalize -o %t.canonical.mlir
// RUN: terrace run --interpret %t.canonical.mlir | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --lower-affine -o %t.lowered.mlir
// RUN: terrace run --interpret %t.lowered.mlir | FileCheck %s --match-full-lines

func.func private @printI64(i64)
func.func private @printNewline()

func.func @show(%number: index) {
  %wide = arith.index_cast %number : index to i64
  call @printI64(%wide) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @divide(%x: index, %by: index) {
  %down = affine.apply affine_map<(d0)[s0] -> (d0 floordiv s0)>(%x)[%by]
  %up = affine.apply affine_map<(d0)[s0] -> (d0 ceildiv s0)>(%x)[%by]
  %left = affine.apply affine_map<(d0)[s0] -> (d0 mod s0)>(%x)[%by]
  func.call @show(%down) : (index) -> ()
  func.call @show(%up) : (index) -> ()
  func.call @show(%left) : (index) -> ()
  return
}

// Putting the constant into the map must not cancel it against the divisor, since the product wraps.
func.func @halve_quadruple(%x: index) {
  %four = arith.constant 4 : index
  %r = affine.apply affine_map<(d0)[s0] -> ((d0 * s0) floordiv 2)>(%x)[%four]
  func.call @show(%r) : (index) -> ()
  return
}

func.func @clamp(%x: index) {
  %limit = arith.constant 10 : index
  %capped = affine.min affine_map<(d0)[s0] -> (d0, s0 - 1, 100)>(%x)[%limit]
  %r = affine.max affine_map<(d0)[s0] -> (d0, s0 - 8)>(%capped)[%limit]
  func.call @show(%r) : (index) -> ()
  return
}

func.func @digits(%x: index, %extent: index) {
  %d:3 = affine.delinearize_index %x into (%extent, 4) : index, index, index
  %back = affine.linearize_index [%d#0, %d#1, %d#2] by (9, %extent, 4) : index
  func.call @show(%d#0) : (index) -> ()
  func.call @show(%d#1) : (index) -> ()
  func.call @show(%d#2) : (index) -> ()
  func.call @show(%back) : (index) -> ()
  return
}

func.func @main() {
  %least = arith.constant -9223372036854775808 : index
  %most = arith.constant 9223372036854775807 : index
  %minus_seven = arith.constant -7 : index
  %three = arith.constant 3 : index
  %many = arith.constant 59 : index
  %large = arith.constant 0x4000000000000001 : index

  // CHECK: -3
  // CHECK-NEXT: -2
  // CHECK-NEXT: 2
  call @divide(%minus_seven, %three) : (index, index) -> ()
  // CHECK-NEXT: -3074457345618258603
  // CHECK-NEXT: -3074457345618258602
  // CHECK-NEXT: 1
  call @divide(%least, %three) : (index, index) -> ()
  // CHECK-NEXT: 3074457345618258602
  // CHECK-NEXT: 3074457345618258603
  // CHECK-NEXT: 1
  call @divide(%most, %three) : (index, index) -> ()
  // CHECK-NEXT: -2
  // CHECK-NEXT: -1
  // CHECK-NEXT: 9223372036854775806
  call @divide(%least, %most) : (index, index) -> ()

  // CHECK-NEXT: 2
  call @halve_quadruple(%large) : (index) -> ()

  // CHECK-NEXT: 2
  // CHECK-NEXT: 3
  // CHECK-NEXT: 9
  call @clamp(%minus_seven) : (index) -> ()
  call @clamp(%three) : (index) -> ()
  call @clamp(%many) : (index) -> ()

  // CHECK-NEXT: 4
  // CHECK-NEXT: 2
  // CHECK-NEXT: 3
  // CHECK-NEXT: 59
  call @digits(%many, %three) : (index, index) -> ()
  // CHECK-NEXT: -1
  // CHECK-NEXT: 1
  // CHECK-NEXT: 1
  // CHECK-NEXT: -7
  call @digits(%minus_seven, %three) : (index, index) -> ()

  // These fold.
  // CHECK-NEXT: 11
  // CHECK-NEXT: 4
  // CHECK-NEXT: 33
  // CHECK-NEXT: 3
  %d:2 = affine.delinearize_index %many into (20, 5) : index, index
  func.call @show(%d#0) : (index) -> ()
  func.call @show(%d#1) : (index) -> ()
  %joined = affine.linearize_index [%three, %three] by (10) : index
  func.call @show(%joined) : (index) -> ()
  %smaller = affine.min affine_map<(d0)[s0] -> (d0, s0)>(%many)[%three]
  func.call @show(%smaller) : (index) -> ()
  return
}
