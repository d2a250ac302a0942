// RUN: terrace-opt %s --convert-scf-to-cf --split-input-file --verify-diagnostics \
// RUN:   --allow-unregistered-dialect | FileCheck %s

// CHECK-LABEL: @unit_step
// CHECK-SAME: (%[[N:.*]]: index, %[[X:.*]]: f32)
func.func @unit_step(%n: index, %x: f32) -> f32 {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  // CHECK: cf.br ^bb1(%c0, %[[X]] : index, f32)
  // CHECK-NEXT: ^bb1(%[[I:.*]]: index, %[[SUM:.*]]: f32):
  // CHECK-NEXT: %[[RUNS:.*]] = arith.cmpi slt, %[[I]], %[[N]]
  // CHECK-NEXT: cf.cond_br %[[RUNS]], ^bb2, ^bb3 {my.note}
  // CHECK-NEXT: ^bb2:
  // CHECK-NEXT: %[[MORE:.*]] = arith.addf %[[SUM]], %[[X]]
  // CHECK-NEXT: %[[NEXT:.*]] = arith.addi %[[I]], %c1 overflow<nsw, nuw>
  // CHECK-NEXT: cf.br ^bb1(%[[NEXT]], %[[MORE]] : index, f32)
  // CHECK-NEXT: ^bb3:
  // CHECK-NEXT: return %[[SUM]]
  %total = scf.for %i = %zero to %n step %one iter_args(%sum = %x) -> f32 {
    %more = arith.addf %sum, %x : f32
    scf.yield %more : f32
  } {my.note}
  return %total : f32
}

// CHECK-LABEL: @cannot_wrap
// CHECK-NOT: arith.subi
func.func @cannot_wrap(%n: i8) {
  %one = arith.constant 1 : i8
  %two = arith.constant 2 : i8
  %even = arith.constant 126 : i8
  %greatest = arith.constant 127 : i8
  // CHECK: arith.addi {{.*}} overflow<nsw> :
  // CHECK-NOT: arith.subi
  scf.for %i = %n to %even step %two : i8 {}
  // CHECK: arith.addi {{.*}} overflow<nsw, nuw> :
  // CHECK-NOT: arith.subi
  scf.for %i = %one to %greatest step %two : i8 {}
  // CHECK: arith.addi {{.*}} overflow<nuw> :
  scf.for unsigned %i = %n to %greatest step %two : i8 {}
  return
}

// CHECK-LABEL: @may_wrap
// CHECK-SAME: (%[[N:.*]]: i8)
func.func @may_wrap(%n: i8) {
  %two = arith.constant 2 : i8
  %greatest = arith.constant 127 : i8
  // CHECK: %[[RUNS:.*]] = arith.cmpi slt, %[[N]], %c127_i8
  // CHECK-NEXT: cf.cond_br %[[RUNS]], ^bb1(%[[N]] : i8), ^bb2
  // CHECK-NEXT: ^bb1(%[[I:.*]]: i8):
  // CHECK-NEXT: %[[LEFT:.*]] = arith.subi %c127_i8, %[[I]] : i8
  // CHECK-NEXT: %[[AGAIN:.*]] = arith.cmpi ugt, %[[LEFT]], %c2_i8
  // CHECK-NEXT: %[[NEXT:.*]] = arith.addi %[[I]], %c2_i8 overflow<nsw> :
  // CHECK-NEXT: cf.cond_br %[[AGAIN]], ^bb1(%[[NEXT]] : i8), ^bb2
  scf.for %i = %n to %greatest step %two : i8 {}
  return
}

// Only the loop whose own trips take stack gives it back.
// CHECK-LABEL: @stack
func.func @stack(%n: index, %holds: i1) {
  // CHECK: %[[MARK:.*]] = quad.stack_save
  // CHECK-NOT: quad.stack_save
  // CHECK: memref.alloca
  // CHECK: quad.stack_restore %[[MARK]]
  // CHECK-NOT: quad.stack_restore
  scf.for %i = %n to %n step %n {
    scf.for %j = %n to %n step %n {
      scf.if %holds {
        %cell = memref.alloca() : memref<f32>
      }
    }
  }
  return
}

// -----

func.func @tensors(%tensor: tensor<4xf32>) {
  // expected-error @+1 {{'scf.forall' op cannot be lowered with tensor outputs}}
  %filled = scf.forall (%i) in (4) shared_outs(%shared = %tensor) -> tensor<4xf32> {}
  return
}

// -----

func.func @no_room(%holds: i1) {
  memref.alloca_scope {
    // expected-error @+1 {{cannot become branches inside 'memref.alloca_scope', which allows only one block}}
    scf.if %holds {}
  }
  return
}

// -----

func.func @no_terminator(%n: index) {
  "other.region"() ({
    // expected-error @+1 {{'scf.parallel' op cannot become branches inside 'other.region'}}
    scf.parallel (%i) = (%n) to (%n) step (%n) {}
    %after = arith.addi %n, %n : index
  }) : () -> ()
  return
}
