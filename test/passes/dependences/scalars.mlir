// RUN: terrace-opt %s --print-dependences -o /dev/null 2>&1 | FileCheck %s
// RUN: terrace-opt %s --print-dependences=carried -o /dev/null 2>&1 | FileCheck %s --check-prefix=CARRIED

// CHECK-LABEL: @chain:
// CHECK-DAG: flow arith.muli at {{.*}} -> arith.addi at {{.*}}, value %{{.*}}, direction (=, =)
// CHECK-DAG: flow arith.addi at {{.*}} -> arith.muli at {{.*}}, carried value %{{.*}}, direction (=, <), distance (0, 2)
// CHECK-DAG: flow arith.addi at {{.*}} -> arith.muli at {{.*}}, carried value %{{.*}}, direction (<, *), distance (1.., ..)
// CHECK-DAG: output affine.yield at {{.*}} -> affine.yield at {{.*}}, direction (=, <)
// CHECK-DAG: control affine.for at {{.*}} -> arith.muli at {{.*}}, direction (=)
// CHECK-DAG: flow arith.addi at {{.*}} -> func.return
func.func @chain(%n: index, %x: i32) -> i32 {
  %outer = affine.for %i = 0 to %n iter_args(%a = %x) -> i32 {
    %inner = affine.for %j = 0 to %n step 2 iter_args(%b = %a) -> i32 {
      %product = arith.muli %b, %x : i32
      %sum = arith.addi %product, %x : i32
      affine.yield %sum : i32
    }
    affine.yield %inner : i32
  }
  return %outer : i32
}

// CARRIED-LABEL: @restarted:
// CARRIED-NOT: direction (<
// CARRIED: flow arith.addi {{.*}} direction (=, <), distance (0, 1)
// CARRIED-NOT: direction (<
// CHECK-LABEL: @restarted:
func.func @restarted(%n: index, %x: i32) {
  affine.for %i = 0 to %n {
    %inner = affine.for %j = 0 to %n iter_args(%b = %x) -> i32 {
      %sum = arith.addi %b, %x : i32
      affine.yield %sum : i32
    }
  }
  return
}

// CARRIED-LABEL: @registers:
// CHECK-LABEL: @registers:
// CHECK-DAG: flow quad.set at [[#@LINE+7]]:3 -> quad.get at [[#@LINE+9]]:10, register %reg{{$}}
// CHECK-DAG: anti quad.get {{.*}} -> quad.set at [[#@LINE+9]]:5, register %reg, direction (=)
// CHECK-DAG: flow quad.set at [[#@LINE+8]]:5 -> quad.get {{.*}} direction (<)
// CHECK-DAG: output quad.set at [[#@LINE+7]]:5 -> quad.set {{.*}} direction (<)
func.func @registers(%n: index, %x: i32) {
  %r = quad.register : !quad.reg<i32>
  %other = quad.register : !quad.reg<i32>
  quad.set %r = %x : i32
  affine.for %i = 0 to %n {
    %y = quad.get %r : i32
    quad.set %r = %y : i32
  }
  quad.set %other = %x : i32
  return
}
// CHECK-NOT: quad.set at [[#@LINE-3]]:3, register

// Only one arm runs, and what follows both depends on neither.
// CHECK-LABEL: @branches:
// CHECK-NEXT: control cf.cond_br {{.*}} -> vector.print
// CHECK-NEXT: control cf.cond_br {{.*}} -> cf.br
// CHECK-NEXT: control cf.cond_br {{.*}} -> vector.print
// CHECK-NEXT: control cf.cond_br {{.*}} -> cf.br
func.func @branches(%c: i1) {
  cf.cond_br %c, ^left, ^right
^left:
  vector.print str "left"
  cf.br ^end
^right:
  vector.print str "right"
  cf.br ^end
^end:
  return
}

// CHECK-NEXT: @loop_of_branches:
// CHECK-DAG: flow arith.addi {{.*}} -> arith.addi {{.*}}, carried value %0, direction (<), distance (1)
// CHECK-DAG: control cf.cond_br {{.*}} -> memref.store {{.*}} direction (<)
// CHECK-DAG: output memref.store {{.*}} direction (<)
func.func @loop_of_branches(%a: memref<?xindex>, %n: index, %step: index) {
  cf.br ^loop(%step : index)
^loop(%i: index):
  memref.store %i, %a[%i] : memref<?xindex>
  %next = arith.addi %i, %step : index
  %again = arith.cmpi slt, %next, %n : index
  cf.cond_br %again, ^loop(%next : index), ^end
^end:
  return
}

// The cycle is no loop, so nothing is known of how often it goes round.
// CHECK-LABEL: @irreducible:
// CHECK-DAG: anti memref.load {{.*}} -> memref.store
// CHECK-DAG: flow memref.store {{.*}} -> memref.load
func.func @irreducible(%a: memref<?xindex>, %c: i1, %k: index) {
  cf.cond_br %c, ^left(%k : index), ^right
^left(%i: index):
  %next = affine.apply affine_map<()[i] -> (i + 1)>()[%i]
  %x = memref.load %a[%i] : memref<?xindex>
  memref.store %x, %a[%next] : memref<?xindex>
  cf.cond_br %c, ^right, ^end
^right:
  cf.br ^left(%k : index)
^end:
  return
}
