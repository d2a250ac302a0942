// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt %s --convert-scf-to-cf | terrace run --interpret | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --canonicalize | terrace run --interpret | FileCheck %s --match-full-lines

// The first reduction writes down each point's digits, so it shows the order of the trips.
func.func @digits(%rows: index, %columns: index) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %two = arith.constant 2 : index
  %nine = arith.constant 9 : index
  %ten = arith.constant 10 : index
  %hundred = arith.constant 100 : index
  %r:2 = scf.parallel (%i, %j) = (%one, %zero) to (%rows, %columns) step (%one, %two)
      init (%nine, %zero) -> (index, index) {
    %tens = arith.muli %i, %ten : index
    %point = arith.addi %tens, %j : index
    scf.reduce(%point, %j : index, index) {
    ^append(%written: index, %next: index):
      %shifted = arith.muli %written, %hundred : index
      %longer = arith.addi %shifted, %next : index
      scf.reduce.return %longer : index
    }, {
    ^greater(%best: index, %next: index):
      %is_better = arith.cmpi sgt, %next, %best : index
      %winner = scf.if %is_better -> index {
        scf.yield %next : index
      } else {
        scf.yield %best : index
      }
      scf.reduce.return %winner : index
    }
  }
  func.call @show_index(%r#0) : (index) -> ()
  func.call @show_index(%r#1) : (index) -> ()
  return
}

func.func @main() {
  %zero = arith.constant 0 : index
  %three = arith.constant 3 : index
  %five = arith.constant 5 : index
  // CHECK: 9101214202224
  // CHECK-NEXT: 4
  call @digits(%three, %five) : (index, index) -> ()
  // CHECK-NEXT: 9
  // CHECK-NEXT: 0
  call @digits(%three, %zero) : (index, index) -> ()

  // CHECK-NEXT: 2
  %one_trip = scf.parallel (%i) = (%three) to (%five) step (%three) init (%five) -> index {
    scf.reduce(%i : index) {
    ^subtract(%total: index, %next: index):
      %less = arith.subi %total, %next : index
      scf.reduce.return %less : index
    }
  }
  func.call @show_index(%one_trip) : (index) -> ()

  // CHECK-NEXT: 3
  // CHECK-NEXT: 6
  // CHECK-NEXT: 4
  // CHECK-NEXT: 8
  scf.forall (%i, %j) = (%three, 1) to (5, %three) step (1, 1) {
    %product = arith.muli %i, %j : index
    func.call @show_index(%product) : (index) -> ()
  }
  scf.forall (%i, %j) in (2, %zero) {
    func.call @show_index(%i) : (index) -> ()
  }
  // CHECK-NEXT: 7
  scf.forall (%i, %j) = (%zero, 7) to (1, 9) step (1, %three) {
    func.call @show_index(%j) : (index) -> ()
  }
  // CHECK-NEXT: 5
  scf.forall () in () {
    func.call @show_index(%five) : (index) -> ()
  }
  return
}

func.func private @printI64(i64)
func.func private @printNewline()

func.func @show_index(%n: index) {
  %wide = arith.index_cast %n : index to i64
  call @printI64(%wide) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}
