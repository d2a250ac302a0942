// RUN: terrace-opt %s --canonicalize | FileCheck %s

// CHECK-LABEL: @one_way
// CHECK-NEXT: return %arg3
func.func @one_way(%holds: i1, %flag: i32, %a: f32, %b: f32) -> f32 {
  %true = arith.constant true
  %seven = arith.constant 7 : i32
  cf.assert %true, "holds"
  cf.cond_br %true, ^same, ^end(%a : f32)
^same:
  cf.cond_br %holds, ^defaults(%b : f32), ^defaults(%b : f32)
^defaults(%x: f32):
  cf.switch %flag : i32, [default: ^constant, 1: ^constant]
^constant:
  cf.switch %seven : i32, [default: ^end(%a : f32), 6: ^end(%a : f32), 7: ^end(%x : f32)]
^end(%result: f32):
  return %result : f32
}

// CHECK-LABEL: @different_arguments
// CHECK-NEXT: cf.assert
// CHECK-NEXT: arith.select %arg0, %arg2, %arg3
// CHECK: cf.switch
// CHECK-NEXT: default: ^bb1(%{{.*}} : f32),
// CHECK-NEXT: 1: ^bb1(%arg2 : f32)
func.func @different_arguments(%holds: i1, %flag: i32, %a: f32, %b: f32) -> f32 {
  cf.assert %holds, "may fail"
  cf.cond_br %holds, ^switch(%a : f32), ^switch(%b : f32)
^switch(%x: f32):
  cf.switch %flag : i32, [default: ^end(%flag, %x : i32, f32), 1: ^end(%flag, %a : i32, f32)]
^end(%unused: i32, %result: f32):
  return %result : f32
}
