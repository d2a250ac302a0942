// RUN: terrace-opt %s --canonicalize=test-convergence --allow-unregistered-dialect | FileCheck %s
// RUN: terrace-opt %s --canonicalize='top-down=false' --allow-unregistered-dialect | FileCheck %s
// RUN: not terrace-opt %s --canonicalize='max-num-rewrites=1 test-convergence' --allow-unregistered-dialect 2>&1 | FileCheck %s --check-prefix=LIMIT
// LIMIT: error: 'func.func' op was not fully simplified: the limit on rewrites was reached

// CHECK-LABEL: @folds_chains
// CHECK-NEXT: %[[C:.*]] = arith.constant -112 : i8
// CHECK-NEXT: %[[R:.*]] = arith.xori %arg0, %[[C]]
// CHECK-NEXT: return %[[R]]
func.func @folds_chains(%x: i8) -> i8 {
  %six = arith.constant 6 : i8
  %twelve = arith.addi %six, %six : i8
  %wrapped = arith.muli %twelve, %twelve : i8
  %r = arith.xori %wrapped, %x : i8
  return %r : i8
}

// CHECK-LABEL: @folds_lanes
// CHECK-NEXT: arith.constant dense<[true, false, false]> : vector<3xi1>
// CHECK-NEXT: return
func.func @folds_lanes() -> vector<3xi1> {
  %a = arith.constant dense<[1.0, 2.0, 0x7FC00000]> : vector<3xf32>
  %b = arith.constant dense<2.0> : vector<3xf32>
  %r = arith.cmpf olt, %a, %b : vector<3xf32>
  return %r : vector<3xi1>
}

// CHECK-LABEL: @leaves_undefined_results
// CHECK: arith.divsi
// CHECK: arith.shli
func.func @leaves_undefined_results() -> (i8, i8) {
  %zero = arith.constant 0 : i8
  %nine = arith.constant 9 : i8
  %quotient = arith.divsi %nine, %zero : i8
  %shifted = arith.shli %nine, %nine : i8
  return %quotient, %shifted : i8, i8
}

// CHECK-LABEL: @erases_only_what_has_no_effect
// CHECK-NEXT: memref.store
// CHECK-NEXT: "a.unknown"
// CHECK-NEXT: call
// CHECK-NEXT: return
func.func @erases_only_what_has_no_effect(%m: memref<i32>, %x: i32, %n: index) {
  %buffer = memref.alloc() : memref<4xi32>
  scf.for %i = %n to %n step %n {
    %loaded = memref.load %m[] : memref<i32>
    %sum = arith.addi %loaded, %x : i32
  }
  memref.store %x, %m[] : memref<i32>
  %unknown = "a.unknown"() : () -> i32
  %r = call @folds_lanes() : () -> vector<3xi1>
  return
}

// An unknown operation may be isolated from above, so its constants stay inside.
// CHECK-LABEL: @pools_constants
// CHECK-NEXT: %[[ONE:.*]] = arith.constant 1 : i32
// CHECK-NEXT: scf.if
// CHECK-NEXT:   "a.use"(%[[ONE]])
// CHECK: "a.scope"
// CHECK-NEXT: arith.constant 1 : i32
// CHECK: return %[[ONE]]
func.func @pools_constants(%c: i1) -> i32 {
  scf.if %c {
    %inner = arith.constant 1 : i32
    "a.use"(%inner) : (i32) -> ()
  }
  "a.scope"() ({
    %hidden = arith.constant 1 : i32
    "a.use"(%hidden) : (i32) -> ()
  }) : () -> ()
  %outer = arith.constant 1 : i32
  return %outer : i32
}

// CHECK-LABEL: @simplifies_blocks
// CHECK-NEXT: cf.br ^bb1(%arg1 : i32)
// CHECK-NEXT: ^bb1(%[[V:.*]]: i32):
// CHECK-NEXT: %[[NEXT:.*]] = arith.muli %[[V]], %[[V]]
// CHECK-NEXT: cf.cond_br %arg0, ^bb1(%[[NEXT]] : i32), ^bb2
// CHECK-NEXT: ^bb2:
// CHECK-NEXT: return
// CHECK-NEXT: }
func.func @simplifies_blocks(%c: i1, %x: i32) -> i32 {
  cf.br ^straight(%x : i32)
^straight(%y: i32):
  cf.br ^loop(%x, %y : i32, i32)
^loop(%unused: i32, %v: i32):
  %next = arith.muli %v, %v : i32
  cf.cond_br %c, ^loop(%x, %next : i32, i32), ^exit
^island:
  %circular = arith.ori %circular, %circular : i32
  cf.br ^exit
^exit:
  return %next : i32
}

// CHECK-LABEL: @skips_empty_blocks
// CHECK-NEXT: %[[CHOSEN:.*]] = arith.select %arg0, %arg1, %arg2
// CHECK-NEXT: return %[[CHOSEN]]
func.func @skips_empty_blocks(%c: i1, %x: i32, %y: i32) -> i32 {
  cf.cond_br %c, ^left(%y, %x : i32, i32), ^right
^left(%unused: i32, %second: i32):
  cf.br ^join(%second : i32)
^right:
  %dead = arith.muli %x, %y : i32
  cf.br ^join(%y : i32)
^join(%r: i32):
  return %r : i32
}

// CHECK-LABEL: @keeps_an_empty_circle
// CHECK: ^[[SPIN:bb[0-9]+]]:
// CHECK: cf.br ^
func.func @keeps_an_empty_circle(%c: i1) {
  cf.cond_br %c, ^first, ^second
^first:
  cf.br ^second
^second:
  cf.br ^first
}
