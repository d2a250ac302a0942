// DEFINE: %{print} = terrace-opt %s --allow-unregistered-dialect --print-dataflow
// RUN: %{print}='analysis=liveness' | FileCheck %s --check-prefix=LIVE
// RUN: %{print}='analysis=reaching-definitions' | FileCheck %s --check-prefix=REACH
// RUN: %{print}='analysis=constants' | FileCheck %s --check-prefix=ALONE
// RUN: %{print}='analysis=conditional-constants' | FileCheck %s --check-prefix=BOTH
// RUN: %{print}='analysis=liveness format=dot' 2>&1 -o /dev/null | FileCheck %s --check-prefix=DOT
// RUN: not %{print}='analysis=luck' 2>&1 | FileCheck %s --check-prefix=UNKNOWN
// RUN: %{print} | terrace-opt --allow-unregistered-dialect -o /dev/null

// UNKNOWN: one of liveness, reaching-definitions,

// LIVE-LABEL: @loop
// LIVE: quad.set %reg = %c1_i32 {dataflow.after = "%arg0, %reg, %c1_i32", dataflow.before = "%arg0, %c1_i32"}
// LIVE: quad.set %reg = %{{.}} {dataflow.after = "%reg, %c1_i32", dataflow.before = "%c1_i32, %{{.}}"}
// LIVE: return {dataflow.after = "", dataflow.before = "%0"}
// REACH-LABEL: @loop
// REACH: quad.set {{.*}} {dataflow.after = "%reg.1", dataflow.before = "%reg.0"}
// REACH: quad.set {{.*}} {dataflow.after = "%reg.2", dataflow.before = "%reg.1, %reg.2"}
// REACH: return {{.*}} dataflow.before = "%reg.1, %reg.2"}
// ALONE-LABEL: @loop
// ALONE: return {{.*}} dataflow.before = ""}
// BOTH-LABEL: @loop
// BOTH: arith.addi {{.*}} dataflow.before = "unreached"}
// BOTH: return {{.*}} dataflow.before = "%reg = 1 : i32, %0 = 1 : i32"}
// DOT: digraph "loop" {
// DOT: n0 [label="  // %arg0\l%reg = quad.register\l
// DOT: n0 -> n{{[0-9]}} [label="%arg1"];
func.func @loop(%n: index) -> i32 {
  %r = quad.register : !quad.reg<i32>
  %one = arith.constant 1 : i32
  quad.set %r = %one : i32
  affine.for %i = 0 to %n {
    %x = quad.get %r : i32
    %differs = arith.cmpi ne, %x, %one : i32
    scf.if %differs {
      %more = arith.addi %x, %one : i32
      quad.set %r = %more : i32
    }
  }
  %last = quad.get %r : i32
  return %last : i32
}

// The regions of an unknown operation may run in any order, any number of times.
// REACH-LABEL: @unknown
// REACH: quad.get {{.*}} dataflow.before = "%reg.0, %reg.1"}
// REACH: return {{.*}} dataflow.before = "%reg.0, %reg.1"}
// LIVE-LABEL: @unknown
// LIVE: quad.set {{.*}} {dataflow.after = "%arg0, %reg",
func.func @unknown(%a: i32) {
  %r = quad.register : !quad.reg<i32>
  "other.op"() ({
    %x = quad.get %r : i32
    "other.end"() : () -> ()
  }, {
    quad.set %r = %a : i32
    "other.end"() : () -> ()
  }, {
  }) : () -> ()
  return
}

// LIVE-LABEL: @endless
// LIVE: cf.br ^bb1(%arg0 : i32) {dataflow.after = "%arg1", dataflow.before = "%arg0, %arg1"}
func.func @endless(%a: i32, %b: i32) {
  cf.br ^again(%a : i32)
^again(%x: i32):
  %y = arith.addi %x, %b : i32
  cf.br ^again(%y : i32)
}

func.func private @declared(i32)
