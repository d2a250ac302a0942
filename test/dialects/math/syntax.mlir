// RUN: %roundtrip %s
// RUN: %same-as-mlir %s
// RUN: terrace-opt %s | FileCheck %s

// CHECK-LABEL: @integers(
func.func @integers(%i: i32, %v: vector<2xindex>) {
  %0 = math.absi %i : i32
  %1 = math.ctlz %i : i32
  %2 = math.cttz %i : i32
  %3 = math.ctpop %i : i32
  // CHECK: math.ipowi %arg1, %arg1 : vector<2xindex>
  %4 = math.ipowi %v, %v : vector<2xindex>
  return
}

// CHECK-LABEL: @floats(
func.func @floats(%f: f32, %t: tensor<?xf16>, %n: tensor<?xi8>) {
  %0 = math.absf %f : f32
  %1 = math.ceil %f : f32
  %2 = math.floor %f : f32
  %3 = math.trunc %f : f32
  %4 = math.round %f : f32
  %5 = math.roundeven %f : f32
  %6 = math.sin %f : f32
  %7 = math.cos %f : f32
  %8 = math.tan %f : f32
  %9 = math.asin %f : f32
  %10 = math.acos %f : f32
  %11 = math.atan %f : f32
  %12 = math.sinh %f : f32
  %13 = math.cosh %f : f32
  %14 = math.tanh %f : f32
  %15 = math.asinh %f : f32
  %16 = math.acosh %f : f32
  %17 = math.atanh %f : f32
  %18 = math.exp %f : f32
  %19 = math.exp2 %f : f32
  %20 = math.expm1 %f : f32
  %21 = math.log %f : f32
  %22 = math.log2 %f : f32
  %23 = math.log10 %f : f32
  %24 = math.log1p %f : f32
  %25 = math.erf %f : f32
  %26 = math.erfc %f : f32
  %27 = math.sqrt %f : f32
  %28 = math.rsqrt %f : f32
  %29 = math.cbrt %f : f32
  %30 = math.isfinite %f : f32
  %31 = math.isinf %f : f32
  %32 = math.isnan %f : f32
  %33 = math.isnormal %f : f32
  %34 = math.atan2 %f, %f fastmath<afn> : f32
  %35 = math.powf %f, %f fastmath<afn> : f32
  %36 = math.copysign %f, %f fastmath<afn> : f32
  %37 = math.fma %t, %t, %t : tensor<?xf16>
  // CHECK: math.clampf %arg0 to [%arg0, %arg0] fastmath<fast> : f32
  %38 = math.clampf %f to [%f, %f] fastmath<fast> : f32
  // CHECK: %sin, %cos = math.sincos %arg0 : f32
  %39:2 = math.sincos %f : f32
  // CHECK: math.fpowi %arg1, %arg2 : tensor<?xf16>, tensor<?xi8>
  %40 = math.fpowi %t, %n : tensor<?xf16>, tensor<?xi8>
  // CHECK: math.isnan %arg0 {fastmath = #arith.fastmath<ninf>} : f32
  %41 = math.isnan %f {fastmath = #arith.fastmath<ninf>} : f32
  return
}
