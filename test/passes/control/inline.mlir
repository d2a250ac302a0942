// RUN: terrace-opt %s --inline --remarks -o %t 2>%t.remarks
// RUN: FileCheck %s < %t
// RUN: FileCheck %s --check-prefix=SAYS < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --inline | terrace run --interpret | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --inline --mlir-print-debuginfo --mlir-print-local-scope | FileCheck %s --check-prefix=PLACE
// RUN: terrace-opt %s --inline='max-size=1 default-pipeline=' --remarks 2>&1 | FileCheck %s --check-prefix=SMALL
// RUN: terrace-opt %s --inline=max-growth=0 --remarks 2>&1 | FileCheck %s --check-prefix=FULL
// RUN: terrace-opt %s --lower-to=quad --inline | FileCheck %s --check-prefix=LOW --implicit-check-not=scf.

// PLACE: arith.muli {{.*}} loc(callsite("{{.*}}inline.mlir":{{.*}} at "{{.*}}inline.mlir":
// SMALL: did not inline '@magnitude': it has 5 operations, and the limit is 1
// FULL: did not inline '@apply': the module has grown enough
// LOW: quad.stack_restore

func.func private @apply(%f: (i32) -> i32, %x: i32) -> i32 {
  %y = call_indirect %f(%x) : (i32) -> i32
  return %y : i32
}

// CHECK-LABEL: func @through_reference
// CHECK-NEXT: arith.muli %arg0, %arg0
// CHECK-NEXT: return
func.func @through_reference(%x: i32) -> i32 attributes {no_inline} {
  %f = constant @square : (i32) -> i32
  %y = call @apply(%f, %x) : ((i32) -> i32, i32) -> i32
  return %y : i32
}

// CHECK-NOT: @square
func.func private @square(%x: i32) -> i32 {
  %y = arith.muli %x, %x : i32
  return %y : i32
}

func.func private @magnitude(%x: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %negative = arith.cmpi slt, %x, %zero : i32
  cf.cond_br %negative, ^flip, ^keep
^flip:
  %y = arith.subi %zero, %x : i32
  return %y : i32
^keep:
  return %x : i32
}

// CHECK-LABEL: func @branches
// CHECK: cf.cond_br
// CHECK: scf.for
// CHECK-NEXT: scf.execute_region
// CHECK-NOT: call
// CHECK: return
func.func @branches(%from: i32, %to: i32) -> i32 attributes {no_inline} {
  %one = arith.constant 1 : i32
  %start = call @magnitude(%from) : (i32) -> i32
  %sum = scf.for %i = %from to %to step %one iter_args(%total = %start) -> i32 : i32 {
    %size = func.call @magnitude(%i) : (i32) -> i32
    %next = arith.addi %total, %size : i32
    scf.yield %next : i32
  }
  return %sum : i32
}

func.func private @via_stack(%x: index) -> index {
  %zero = arith.constant 0 : index
  %cell = memref.alloca() : memref<index>
  %row = memref.alloca(%x) : memref<?xindex>
  memref.store %x, %cell[] : memref<index>
  memref.store %x, %row[%zero] : memref<?xindex>
  %a = memref.load %cell[] : memref<index>
  %b = memref.load %row[%zero] : memref<?xindex>
  %sum = arith.addi %a, %b : index
  return %sum : index
}

// CHECK-LABEL: func @stack_in_loop
// CHECK: memref.alloca() : memref<index>
// CHECK: scf.while
// CHECK-NEXT: memref.alloca_scope
// CHECK-NEXT: memref.alloca(%
func.func @stack_in_loop(%limit: index) -> index attributes {no_inline} {
  %one = arith.constant 1 : index
  %last = scf.while (%x = %one) : (index) -> index {
    %twice = func.call @via_stack(%x) : (index) -> index
    %more = arith.cmpi ult, %twice, %limit : index
    scf.condition(%more) %twice : index
  } do {
  ^bb0(%x: index):
    scf.yield %x : index
  }
  return %last : index
}

func.func private @count_to(%n: index) {
  affine.for %i = 0 to %n {
    vector.print %i : index
  }
  return
}

// CHECK-LABEL: func @symbols
// CHECK: scf.for
// CHECK-NEXT: affine.for %{{.*}} = 0 to %arg0
// CHECK: call @count_to
// SAYS-DAG: did not inline '@count_to': its affine operations would have operands
func.func @symbols(%n: index) attributes {no_inline} {
  %one = arith.constant 1 : index
  scf.for %i = %one to %n step %one {
    func.call @count_to(%n) : (index) -> ()
    func.call @count_to(%i) : (index) -> ()
  }
  return
}

// CHECK-LABEL: func private @is_even
// CHECK: call @is_even
// CHECK-NOT: @is_odd
func.func private @is_even(%n: i32) -> i1 {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %done = arith.cmpi eq, %n, %zero : i32
  cf.cond_br %done, ^end(%done : i1), ^more
^more:
  %less = arith.subi %n, %one : i32
  %odd = call @is_odd(%less) : (i32) -> i1
  cf.br ^end(%odd : i1)
^end(%answer: i1):
  return %answer : i1
}

func.func private @is_odd(%n: i32) -> i1 {
  %true = arith.constant true
  %even = call @is_even(%n) : (i32) -> i1
  %odd = arith.xori %even, %true : i1
  return %odd : i1
}

func.func private @roomy() {
  %big = memref.alloca() : memref<100000xi8>
  %first = arith.constant 0 : index
  %byte = arith.constant 0 : i8
  memref.store %byte, %big[%first] : memref<100000xi8>
  return
}

// CHECK-LABEL: func @main
// SAYS-DAG: did not inline '@branches': it is marked no_inline
// SAYS-DAG: did not inline '@is_even': it calls itself
// SAYS-DAG: did not inline '@roomy': it takes 100000 bytes of stack
// SAYS-DAG: did not inline '@magnitude': the call is marked no_inline
// SAYS-DAG: erased '@square'
func.func @main() {
  %from = arith.constant -3 : i32
  %to = arith.constant 3 : i32
  %two = arith.constant 2 : index
  %limit = arith.constant 100 : index
  // OUT: 9
  %a = call @through_reference(%to) : (i32) -> i32
  vector.print %a : i32
  // OUT-NEXT: 12
  %b = call @branches(%from, %to) : (i32, i32) -> i32
  vector.print %b : i32
  // OUT-NEXT: 128
  %c = call @stack_in_loop(%limit) : (index) -> index
  vector.print %c : index
  // OUT-NEXT: 0
  // OUT-NEXT: 1
  // OUT-NEXT: 0
  call @symbols(%two) : (index) -> ()
  // OUT-NEXT: 0
  %d = call @is_even(%to) : (i32) -> i1
  vector.print %d : i1
  // OUT-NEXT: 3
  %e = call @magnitude(%from) {no_inline} : (i32) -> i32
  vector.print %e : i32
  call @roomy() : () -> ()
  return
}
