// RUN: terrace-opt %s --rewrite-induction-variables --canonicalize | FileCheck %s --check-prefix=IR
// RUN: terrace run --interpret %s | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --rewrite-induction-variables | terrace run --interpret - | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --rewrite-induction-variables | terrace run --interpret - | FileCheck %s --match-full-lines
// RUN: terrace-opt %s --rewrite-induction-variables --remarks 2>&1 >/dev/null | FileCheck %s --check-prefix=SAID

// The inner loop advances the position, which is so a variable of the outer loop too.
// IR-LABEL: @nest
// IR-NOT: iter_args
// IR: return
func.func @nest(%rows: index, %columns: index) -> i32 {
  %ten = arith.constant 10 : i32
  %three = arith.constant 3 : i32
  %end = affine.for %i = 0 to %rows iter_args(%row_start = %ten) -> i32 {
    %row_end = affine.for %j = 1 to %columns step 2 iter_args(%position = %row_start) -> i32 {
      vector.print %position : i32
      %next = arith.addi %position, %three : i32
      affine.yield %next : i32
    }
    %skipped = arith.addi %row_end, %ten : i32
    affine.yield %skipped : i32
  }
  return %end : i32
}

// IR-LABEL: @same_step_on_both_paths
// IR: scf.for {{.*}} iter_args(%{{[a-z0-9]*}} = %{{[a-z0-9_]*}}) -> (i8)
func.func @same_step_on_both_paths(%count: i8, %choice: i1) -> (i8, i8) {
  %zero = arith.constant 0 : i8
  %one = arith.constant 1 : i8
  %hundred = arith.constant 100 : i8
  %ends:2 = scf.for %i = %zero to %count step %one iter_args(%steady = %zero, %uneven = %zero) -> (i8, i8) : i8 {
    %next:2 = scf.if %choice -> (i8, i8) {
      %first = arith.addi %steady, %hundred : i8
      scf.yield %first, %uneven : i8, i8
    } else {
      %first = arith.addi %hundred, %steady : i8
      %second = arith.addi %uneven, %one : i8
      scf.yield %first, %second : i8, i8
    }
    scf.yield %next#0, %next#1 : i8, i8
  }
  return %ends#0, %ends#1 : i8, i8
}

// IR-LABEL: @count_down
// IR: ^bb1(%{{[0-9]*}}: i8):
func.func @count_down(%from: i8) -> i64 {
  %floor = arith.constant -100 : i8
  %seven = arith.constant 7 : i8
  %none = arith.constant 0 : i64
  %five = arith.constant 5 : i64
  cf.br ^trip(%from, %none : i8, i64)
^trip(%left: i8, %cost: i64):
  %after = arith.subi %left, %seven overflow<nsw> : i8
  %paid = arith.addi %cost, %five : i64
  %done = arith.cmpi slt, %after, %floor : i8
  cf.cond_br %done, ^out(%paid : i64), ^trip(%after, %paid : i8, i64)
^out(%total: i64):
  return %total : i64
}

// IR-LABEL: @while_loop
// IR-NOT: scf.while
// IR: return
func.func @while_loop(%from: i32, %limit: i32) -> i32 {
  %one = arith.constant 1 : i32
  %four = arith.constant 4 : i32
  %ends:2 = scf.while (%i = %from, %sum = %one) : (i32, i32) -> (i32, i32) {
    %more = arith.cmpi slt, %i, %limit : i32
    scf.condition(%more) %sum, %i : i32, i32
  } do {
  ^bb0(%sum: i32, %i: i32):
    %next = arith.addi %i, %one : i32
    %total = arith.addi %sum, %four : i32
    scf.yield %next, %total : i32, i32
  }
  return %ends#0 : i32
}

// The counter steps over its bound and wraps before it meets it.
// SAID: remark: kept the exit values: the trip count is unknown, or its counter may wrap
func.func @wraps(%limit: i8) -> i32 {
  %zero = arith.constant 0 : i8
  %step = arith.constant 100 : i8
  %none = arith.constant 0 : i32
  %two = arith.constant 2 : i32
  cf.br ^trip(%zero, %none : i8, i32)
^trip(%i: i8, %twice: i32):
  %next = arith.addi %i, %step : i8
  %more = arith.addi %twice, %two : i32
  %goes_on = arith.cmpi slt, %i, %limit : i8
  cf.cond_br %goes_on, ^trip(%next, %more : i8, i32), ^out
^out:
  return %twice : i32
}

func.func @poison_step(%count: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %step = ub.poison : i32
  %end = scf.for %i = %zero to %count step %one iter_args(%value = %one) -> i32 : i32 {
    vector.print %value : i32
    %next = arith.addi %value, %step : i32
    scf.yield %next : i32
  }
  return %end : i32
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %c4 = arith.constant 4 : index
  // CHECK: 10
  // CHECK-NEXT: 13
  // CHECK-NEXT: 26
  // CHECK-NEXT: 29
  // CHECK-NEXT: 42
  %full = call @nest(%c2, %c4) : (index, index) -> i32
  vector.print %full : i32
  // CHECK-NEXT: 30
  %empty_rows = call @nest(%c2, %c0) : (index, index) -> i32
  vector.print %empty_rows : i32

  %three = arith.constant 3 : i8
  %no = arith.constant false
  // CHECK-NEXT: 44
  // CHECK-NEXT: 3
  %both:2 = call @same_step_on_both_paths(%three, %no) : (i8, i1) -> (i8, i8)
  vector.print %both#0 : i8
  vector.print %both#1 : i8

  // The 33rd step reaches -104.
  // CHECK-NEXT: 165
  %top = arith.constant 127 : i8
  %cost = call @count_down(%top) : (i8) -> i64
  vector.print %cost : i64

  %zero = arith.constant 0 : i32
  %one = arith.constant 1 : i32
  %six = arith.constant 6 : i32
  // CHECK-NEXT: 21
  // CHECK-NEXT: 1
  %five_trips = call @while_loop(%one, %six) : (i32, i32) -> i32
  vector.print %five_trips : i32
  %no_trips = call @while_loop(%six, %one) : (i32, i32) -> i32
  vector.print %no_trips : i32

  // 0, 100, -56, 44, -112, -12, 88, -68, 32, -124, -24, 76, -80, 20, 120.
  // CHECK-NEXT: 28
  %limit = arith.constant 101 : i8
  %twice = call @wraps(%limit) : (i8) -> i32
  vector.print %twice : i32

  // CHECK-NEXT: 1
  // CHECK-NEXT: 1
  %untouched = call @poison_step(%zero) : (i32) -> i32
  vector.print %untouched : i32
  %unused = call @poison_step(%one) : (i32) -> i32
  return
}
