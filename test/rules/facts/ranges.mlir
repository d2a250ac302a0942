// RUN: terrace-opt %s --use-asserted-constants --decide-conditionals --validate-each | FileCheck %s

// CHECK-LABEL: @one_number
// CHECK: vector.print %arg0
// CHECK: fact.range %arg0
// CHECK: affine.for %{{.*}} = 0 to %c4
func.func @one_number(%n: index) {
  vector.print %n : index
  fact.range %n in [4, 4] : index
  affine.for %i = 0 to %n {
    vector.print %i : index
  }
  return
}

// CHECK-LABEL: @related
// CHECK: affine.for
// CHECK-NEXT: vector.print str "inside"
// CHECK-NEXT: arith.cmpi
// CHECK-NEXT: vector.print %arg1
// CHECK-NEXT: affine.if
func.func @related(%m: index, %n: index) {
  fact.range %m in [0, %n] : index
  affine.for %i = 0 to %m {
    affine.if affine_set<(i)[n] : (n - i - 1 >= 0)>(%i)[%n] {
      vector.print str "inside"
    }
    %beyond = arith.cmpi sge, %i, %n : index
    %chosen = scf.if %beyond -> index {
      scf.yield %m : index
    } else {
      scf.yield %n : index
    }
    vector.print %chosen : index
    affine.if affine_set<(i)[n] : (n - i - 2 >= 0)>(%i)[%n] {
      vector.print str "not last"
    }
    affine.if affine_set<(i) : (i + 1 == 0)>(%i) {
      vector.print str "never"
    }
  }
  // CHECK-NOT: never
  return
}

// The sum is the smaller when it wraps.
// CHECK-LABEL: @wraps
// CHECK: scf.if
func.func @wraps(%x: i8) {
  fact.range %x in [0, 127] : i8
  %one = arith.constant 1 : i8
  %next = arith.addi %x, %one : i8
  %grows = arith.cmpi sgt, %next, %x : i8
  scf.if %grows {
    vector.print %x : i8
  }
  return
}
