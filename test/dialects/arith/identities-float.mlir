// RUN: terrace-opt %s --canonicalize | FileCheck %s

// CHECK-LABEL: @add_negative_zero(
// CHECK-NEXT: return %arg0 :
func.func @add_negative_zero(%x: f32) -> f32 {
  %c = arith.constant -0.0 : f32
  %r = arith.addf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @add_zero_unsigned(
// CHECK-NEXT: return %arg0 :
func.func @add_zero_unsigned(%x: f32) -> f32 {
  %c = arith.constant 0.0 : f32
  %r = arith.addf %x, %c fastmath<nsz> : f32
  return %r : f32
}

// CHECK-LABEL: @subtract_zero(
// CHECK-NEXT: return %arg0 :
func.func @subtract_zero(%x: f32) -> f32 {
  %c = arith.constant 0.0 : f32
  %r = arith.subf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @times_one(
// CHECK-NEXT: return %arg0 :
func.func @times_one(%x: f32) -> f32 {
  %c = arith.constant 1.0 : f32
  %r = arith.mulf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @over_one(
// CHECK-NEXT: return %arg0 :
func.func @over_one(%x: f32) -> f32 {
  %c = arith.constant 1.0 : f32
  %r = arith.divf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @maximum_with_least(
// CHECK-NEXT: return %arg0 :
func.func @maximum_with_least(%x: f32) -> f32 {
  %c = arith.constant 0xFF800000 : f32
  %r = arith.maximumf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @minimum_with_greatest(
// CHECK-NEXT: return %arg0 :
func.func @minimum_with_greatest(%x: f32) -> f32 {
  %c = arith.constant 0x7F800000 : f32
  %r = arith.minimumf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @maxnum_with_nan(
// CHECK-NEXT: return %arg0 :
func.func @maxnum_with_nan(%x: f32) -> f32 {
  %c = arith.constant 0x7FC00000 : f32
  %r = arith.maxnumf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @minnum_with_nan(
// CHECK-NEXT: return %arg0 :
func.func @minnum_with_nan(%x: f32) -> f32 {
  %c = arith.constant 0x7FC00000 : f32
  %r = arith.minnumf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @times_zero_with_licence(
// CHECK-NEXT: arith.constant 0.000000e+00
// CHECK-NEXT: return
func.func @times_zero_with_licence(%x: f32) -> f32 {
  %c = arith.constant 0.0 : f32
  %r = arith.mulf %x, %c fastmath<nnan, nsz> : f32
  return %r : f32
}

// CHECK-LABEL: @maximum_self(
// CHECK-NEXT: return %arg0 :
func.func @maximum_self(%x: f32) -> f32 {
  %r = arith.maximumf %x, %x : f32
  return %r : f32
}

// CHECK-LABEL: @negate_twice(
// CHECK-NEXT: return %arg0 :
func.func @negate_twice(%x: f32) -> f32 {
  %n = arith.negf %x : f32
  %r = arith.negf %n : f32
  return %r : f32
}

// CHECK-LABEL: @bitcast_twice(
// CHECK-NEXT: return %arg0 :
func.func @bitcast_twice(%x: f32) -> f32 {
  %n = arith.bitcast %x : f32 to i32
  %r = arith.bitcast %n : i32 to f32
  return %r : f32
}

// CHECK-LABEL: @bitcast_onward(
// CHECK-NEXT: arith.bitcast %arg0 : f16 to bf16
func.func @bitcast_onward(%x: f16) -> bf16 {
  %n = arith.bitcast %x : f16 to i16
  %r = arith.bitcast %n : i16 to bf16
  return %r : bf16
}

// CHECK-LABEL: @widen_then_narrow(
// CHECK-NEXT: return %arg0 :
func.func @widen_then_narrow(%x: f32) -> f32 {
  %w = arith.extf %x : f32 to f64
  %r = arith.truncf %w : f64 to f32
  return %r : f32
}

// CHECK-LABEL: @below_self(
// CHECK-NEXT: arith.constant false
// CHECK-NEXT: return
func.func @below_self(%x: f32) -> i1 {
  %r = arith.cmpf olt, %x, %x : f32
  return %r : i1
}

// CHECK-LABEL: @compare_nan(
// CHECK-NEXT: arith.constant true
// CHECK-NEXT: return
func.func @compare_nan(%x: f32) -> i1 {
  %c = arith.constant 0x7FC00000 : f32
  %r = arith.cmpf ult, %x, %c : f32
  return %r : i1
}

// The rest must stay as they are.

// CHECK-LABEL: @add_zero(
// CHECK-NEXT: arith.constant
// CHECK-NEXT: arith.addf
func.func @add_zero(%x: f32) -> f32 {
  %c = arith.constant 0.0 : f32
  %r = arith.addf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @subtract_negative_zero(
// CHECK-NEXT: arith.constant
// CHECK-NEXT: arith.subf
func.func @subtract_negative_zero(%x: f32) -> f32 {
  %c = arith.constant -0.0 : f32
  %r = arith.subf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @times_zero(
// CHECK-NEXT: arith.constant
// CHECK-NEXT: arith.mulf
func.func @times_zero(%x: f32) -> f32 {
  %c = arith.constant 0.0 : f32
  %r = arith.mulf %x, %c fastmath<nnan> : f32
  return %r : f32
}

// CHECK-LABEL: @maxnum_with_least(
// CHECK-NEXT: arith.constant
// CHECK-NEXT: arith.maxnumf
func.func @maxnum_with_least(%x: f32) -> f32 {
  %c = arith.constant 0xFF800000 : f32
  %r = arith.maxnumf %x, %c : f32
  return %r : f32
}

// CHECK-LABEL: @subtract_self(
// CHECK-NEXT: arith.subf
func.func @subtract_self(%x: f32) -> f32 {
  %r = arith.subf %x, %x : f32
  return %r : f32
}

// CHECK-LABEL: @equals_self(
// CHECK-NEXT: arith.cmpf
func.func @equals_self(%x: f32) -> i1 {
  %r = arith.cmpf oeq, %x, %x : f32
  return %r : i1
}

// CHECK-LABEL: @add_twice(
// CHECK-NEXT: arith.constant
// CHECK-NEXT: arith.addf
// CHECK-NEXT: arith.addf
func.func @add_twice(%x: f32) -> f32 {
  %c = arith.constant 1.0 : f32
  %s = arith.addf %x, %c : f32
  %r = arith.addf %s, %c : f32
  return %r : f32
}

// CHECK-LABEL: @narrow_then_widen(
// CHECK-NEXT: arith.truncf
// CHECK-NEXT: arith.extf
func.func @narrow_then_widen(%x: f64) -> f64 {
  %n = arith.truncf %x : f64 to f32
  %r = arith.extf %n : f32 to f64
  return %r : f64
}

// CHECK-LABEL: @select_between_zeros(
// CHECK-NEXT: arith.cmpf
// CHECK-NEXT: arith.select
func.func @select_between_zeros(%x: f32, %y: f32) -> f32 {
  %c = arith.cmpf oeq, %x, %y : f32
  %r = arith.select %c, %x, %y : f32
  return %r : f32
}
