// RUN: terrace-opt %s --mem2reg --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --canonicalize --mem2reg -o %t.low.mlir
// RUN: terrace run --interpret %t.low.mlir | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @structured
// CHECK-NOT: memref
// CHECK: scf.for {{.*}} iter_args(%[[SUM:.*]] = %c0) -> (index)
// CHECK: scf.if {{.*}} -> (index)
// CHECK: } else {
// CHECK-NEXT: scf.yield %[[SUM]]
// CHECK: scf.while ({{.*}}) : (index) -> index
// CHECK-NOT: memref.{{load|store}}
// REMARK: remark: replaced by 2 SSA variables
func.func @structured(%n: index) -> index {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %cells = memref.alloca() : memref<2xindex>
  memref.store %c0, %cells[%c0] : memref<2xindex>
  scf.for %i = %c0 to %n step %c1 {
    // This element is never read after the trip that writes it, so it is not carried.
    affine.store %i, %cells[1] : memref<2xindex>
    %is_large = arith.cmpi sge, %i, %c2 : index
    scf.if %is_large {
      %old = memref.load %cells[%c0] : memref<2xindex>
      %term = memref.load %cells[%c1] : memref<2xindex>
      %new = arith.addi %old, %term : index
      memref.store %new, %cells[%c0] : memref<2xindex>
    }
  }
  scf.while : () -> () {
    %now = memref.load %cells[%c0] : memref<2xindex>
    %goes_on = arith.cmpi sgt, %now, %n : index
    scf.condition(%goes_on)
  } do {
    memref.alloca_scope {
      %now = memref.load %cells[%c0] : memref<2xindex>
      %less = arith.subi %now, %n : index
      memref.store %less, %cells[%c0] : memref<2xindex>
    }
    scf.yield
  }
  %result = memref.load %cells[%c0] : memref<2xindex>
  return %result : index
}

// CHECK-LABEL: func @irreducible
// CHECK-NOT: quad
// CHECK: ^bb1(%{{[0-9]+}}: i32):
// CHECK: ^bb2(%{{[0-9]+}}: i32):
// CHECK-NOT: quad
func.func @irreducible(%side: i1) -> i32 {
  %one = arith.constant 1 : i32
  %limit = arith.constant 20 : i32
  %x = quad.register : !quad.reg<i32>
  quad.set %x = %one : i32
  cf.cond_br %side, ^double, ^next
^double:
  %a = quad.get %x : i32
  %b = arith.addi %a, %a : i32
  quad.set %x = %b : i32
  cf.br ^next
^next:
  %c = quad.get %x : i32
  %d = arith.addi %c, %one : i32
  quad.set %x = %d : i32
  %more = arith.cmpi slt, %d, %limit : i32
  cf.cond_br %more, ^double, ^done
^done:
  %e = quad.get %x : i32
  return %e : i32
}

// CHECK-LABEL: func @slot_in_a_slot
// CHECK-NOT: quad
// CHECK: return %arg0
func.func @slot_in_a_slot(%x: i32) -> i32 {
  %c4 = arith.constant 4 : index
  %c8 = arith.constant 8 : index
  %pair = quad.slot %c8 align 4
  %holder = quad.slot %c8 align 8
  quad.store %pair, %holder : !quad.ptr
  %again = quad.load %holder : !quad.ptr
  %second = quad.offset %again + %c4
  quad.store %x, %second : i32
  %same = quad.offset %pair + %c4
  %y = quad.load %same : i32
  return %y : i32
}

// CHECK-LABEL: func @refused
// CHECK: quad.slot
// CHECK-COUNT-2: memref.alloca
// REMARK: remark: left in memory: its bytes are accessed in different ways
// REMARK: remark: left in memory: it is accessed at a position that is not constant
// REMARK: remark: left in memory: its value cannot be passed through 'scf.parallel'
func.func @refused(%i: index) -> i8 {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %word = arith.constant 0x0700 : i32
  %punned = quad.slot %c4 align 4
  quad.store %word, %punned : i32
  %second = quad.offset %punned + %c1
  %byte = quad.load %second : i8
  %array = memref.alloca() : memref<2xi8>
  memref.store %byte, %array[%i] : memref<2xi8>
  %shared = memref.alloca() : memref<i8>
  scf.parallel (%j) = (%c0) to (%c1) step (%c1) {
    %copy = memref.load %array[%c1] : memref<2xi8>
    memref.store %copy, %shared[] : memref<i8>
  }
  %result = memref.load %shared[] : memref<i8>
  return %result : i8
}

// CHECK-LABEL: func @read_as_a_symbol
// CHECK-NEXT: affine.for %[[I:.*]] = 0 to 2
// CHECK-NEXT: affine.min #{{.*}}()[%[[I]]]
func.func @read_as_a_symbol() {
  %cell = memref.alloca() : memref<index>
  affine.for %i = 0 to 2 {
    memref.store %i, %cell[] : memref<index>
    %same = memref.load %cell[] : memref<index>
    %next = affine.apply affine_map<()[s0] -> (s0 + 1)>()[%same]
    vector.print %next : index
  }
  return
}

func.func @main() {
  %c1 = arith.constant 1 : index
  %c5 = arith.constant 5 : index
  %true = arith.constant true
  %0 = call @structured(%c5) : (index) -> index
  // OUT: 4
  vector.print %0 : index
  %1 = call @irreducible(%true) : (i1) -> i32
  // OUT-NEXT: 31
  vector.print %1 : i32
  %2 = call @slot_in_a_slot(%1) : (i32) -> i32
  // OUT-NEXT: 31
  vector.print %2 : i32
  %3 = call @refused(%c1) : (index) -> i8
  // OUT-NEXT: 7
  vector.print %3 : i8
  // OUT-NEXT: 1
  // OUT-NEXT: 2
  call @read_as_a_symbol() : () -> ()
  return
}
