// RUN: %check-run %s --match-full-lines

// Each result is printed as its bits. The expected values are those of mlir-runner.

func.func private @printI64(i64)
func.func private @printNewline()

func.func @show(%value: i64) {
  call @printI64(%value) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @single(%a: f32, %b: f32) {
  %r0 = math.sin %a : f32
  %bits0 = arith.bitcast %r0 : f32 to i32
  %wide0 = arith.extui %bits0 : i32 to i64
  call @show(%wide0) : (i64) -> ()
  %r1 = math.tan %a : f32
  %bits1 = arith.bitcast %r1 : f32 to i32
  %wide1 = arith.extui %bits1 : i32 to i64
  call @show(%wide1) : (i64) -> ()
  %r2 = math.asin %a : f32
  %bits2 = arith.bitcast %r2 : f32 to i32
  %wide2 = arith.extui %bits2 : i32 to i64
  call @show(%wide2) : (i64) -> ()
  %r3 = math.atanh %a : f32
  %bits3 = arith.bitcast %r3 : f32 to i32
  %wide3 = arith.extui %bits3 : i32 to i64
  call @show(%wide3) : (i64) -> ()
  %r4 = math.exp %a : f32
  %bits4 = arith.bitcast %r4 : f32 to i32
  %wide4 = arith.extui %bits4 : i32 to i64
  call @show(%wide4) : (i64) -> ()
  %r5 = math.expm1 %a : f32
  %bits5 = arith.bitcast %r5 : f32 to i32
  %wide5 = arith.extui %bits5 : i32 to i64
  call @show(%wide5) : (i64) -> ()
  %r6 = math.log1p %a : f32
  %bits6 = arith.bitcast %r6 : f32 to i32
  %wide6 = arith.extui %bits6 : i32 to i64
  call @show(%wide6) : (i64) -> ()
  %r7 = math.erfc %a : f32
  %bits7 = arith.bitcast %r7 : f32 to i32
  %wide7 = arith.extui %bits7 : i32 to i64
  call @show(%wide7) : (i64) -> ()
  %r8 = math.cbrt %a : f32
  %bits8 = arith.bitcast %r8 : f32 to i32
  %wide8 = arith.extui %bits8 : i32 to i64
  call @show(%wide8) : (i64) -> ()
  %r9 = math.rsqrt %a : f32
  %bits9 = arith.bitcast %r9 : f32 to i32
  %wide9 = arith.extui %bits9 : i32 to i64
  call @show(%wide9) : (i64) -> ()
  %r10 = math.round %a : f32
  %bits10 = arith.bitcast %r10 : f32 to i32
  %wide10 = arith.extui %bits10 : i32 to i64
  call @show(%wide10) : (i64) -> ()
  %r11 = math.roundeven %a : f32
  %bits11 = arith.bitcast %r11 : f32 to i32
  %wide11 = arith.extui %bits11 : i32 to i64
  call @show(%wide11) : (i64) -> ()
  %r12 = math.isnan %a : f32
  %wide12 = arith.extui %r12 : i1 to i64
  call @show(%wide12) : (i64) -> ()
  %r13:2 = math.sincos %a : f32
  %bits13 = arith.bitcast %r13#1 : f32 to i32
  %wide13 = arith.extui %bits13 : i32 to i64
  call @show(%wide13) : (i64) -> ()
  %r14 = math.powf %a, %b : f32
  %bits14 = arith.bitcast %r14 : f32 to i32
  %wide14 = arith.extui %bits14 : i32 to i64
  call @show(%wide14) : (i64) -> ()
  %r15 = math.atan2 %a, %b : f32
  %bits15 = arith.bitcast %r15 : f32 to i32
  %wide15 = arith.extui %bits15 : i32 to i64
  call @show(%wide15) : (i64) -> ()
  %r16 = math.copysign %a, %b : f32
  %bits16 = arith.bitcast %r16 : f32 to i32
  %wide16 = arith.extui %bits16 : i32 to i64
  call @show(%wide16) : (i64) -> ()
  %r17 = math.fma %a, %b, %a : f32
  %bits17 = arith.bitcast %r17 : f32 to i32
  %wide17 = arith.extui %bits17 : i32 to i64
  call @show(%wide17) : (i64) -> ()
  return
}

func.func @double(%a: f64, %b: f64) {
  %r0 = math.cos %a : f64
  %bits0 = arith.bitcast %r0 : f64 to i64
  call @show(%bits0) : (i64) -> ()
  %r1 = math.sinh %a : f64
  %bits1 = arith.bitcast %r1 : f64 to i64
  call @show(%bits1) : (i64) -> ()
  %r2 = math.tanh %a : f64
  %bits2 = arith.bitcast %r2 : f64 to i64
  call @show(%bits2) : (i64) -> ()
  %r3 = math.asinh %a : f64
  %bits3 = arith.bitcast %r3 : f64 to i64
  call @show(%bits3) : (i64) -> ()
  %r4 = math.acosh %a : f64
  %bits4 = arith.bitcast %r4 : f64 to i64
  call @show(%bits4) : (i64) -> ()
  %r5 = math.exp2 %a : f64
  %bits5 = arith.bitcast %r5 : f64 to i64
  call @show(%bits5) : (i64) -> ()
  %r6 = math.log %a : f64
  %bits6 = arith.bitcast %r6 : f64 to i64
  call @show(%bits6) : (i64) -> ()
  %r7 = math.log2 %a : f64
  %bits7 = arith.bitcast %r7 : f64 to i64
  call @show(%bits7) : (i64) -> ()
  %r8 = math.log10 %a : f64
  %bits8 = arith.bitcast %r8 : f64 to i64
  call @show(%bits8) : (i64) -> ()
  %r9 = math.erf %a : f64
  %bits9 = arith.bitcast %r9 : f64 to i64
  call @show(%bits9) : (i64) -> ()
  %r10 = math.cbrt %a : f64
  %bits10 = arith.bitcast %r10 : f64 to i64
  call @show(%bits10) : (i64) -> ()
  %r11 = math.sqrt %a : f64
  %bits11 = arith.bitcast %r11 : f64 to i64
  call @show(%bits11) : (i64) -> ()
  %r12 = math.floor %a : f64
  %bits12 = arith.bitcast %r12 : f64 to i64
  call @show(%bits12) : (i64) -> ()
  %r13 = math.ceil %a : f64
  %bits13 = arith.bitcast %r13 : f64 to i64
  call @show(%bits13) : (i64) -> ()
  %r14 = math.trunc %a : f64
  %bits14 = arith.bitcast %r14 : f64 to i64
  call @show(%bits14) : (i64) -> ()
  return
}

func.func @half(%a: f16, %b: f16) {
  %r0 = math.sin %a : f16
  %bits0 = arith.bitcast %r0 : f16 to i16
  %wide0 = arith.extui %bits0 : i16 to i64
  call @show(%wide0) : (i64) -> ()
  %r1 = math.exp %a : f16
  %bits1 = arith.bitcast %r1 : f16 to i16
  %wide1 = arith.extui %bits1 : i16 to i64
  call @show(%wide1) : (i64) -> ()
  %r2 = math.log %a : f16
  %bits2 = arith.bitcast %r2 : f16 to i16
  %wide2 = arith.extui %bits2 : i16 to i64
  call @show(%wide2) : (i64) -> ()
  %r3 = math.sqrt %a : f16
  %bits3 = arith.bitcast %r3 : f16 to i16
  %wide3 = arith.extui %bits3 : i16 to i64
  call @show(%wide3) : (i64) -> ()
  %r4 = math.rsqrt %a : f16
  %bits4 = arith.bitcast %r4 : f16 to i16
  %wide4 = arith.extui %bits4 : i16 to i64
  call @show(%wide4) : (i64) -> ()
  return
}

func.func @integers(%a: i16, %b: i16) {
  %r0 = math.absi %a : i16
  %wide0 = arith.extui %r0 : i16 to i64
  call @show(%wide0) : (i64) -> ()
  %r1 = math.ctlz %a : i16
  %wide1 = arith.extui %r1 : i16 to i64
  call @show(%wide1) : (i64) -> ()
  %r2 = math.cttz %a : i16
  %wide2 = arith.extui %r2 : i16 to i64
  call @show(%wide2) : (i64) -> ()
  %r3 = math.ctpop %a : i16
  %wide3 = arith.extui %r3 : i16 to i64
  call @show(%wide3) : (i64) -> ()
  %r4 = math.ipowi %a, %b : i16
  %wide4 = arith.extui %r4 : i16 to i64
  call @show(%wide4) : (i64) -> ()
  return
}

func.func @main() {
  %single_a0 = arith.constant 0.7 : f32
  %single_b0 = arith.constant -2.5 : f32
  // CHECK: 1059384179
  // CHECK-NEXT: 1062707254
  // CHECK-NEXT: 1061585011
  // CHECK-NEXT: 1063126888
  // CHECK-NEXT: 1073799507
  // CHECK-NEXT: 1065468582
  // CHECK-NEXT: 1057478465
  // CHECK-NEXT: 1050998590
  // CHECK-NEXT: 1063472557
  // CHECK-NEXT: 1066990912
  // CHECK-NEXT: 1065353216
  // CHECK-NEXT: 1065353216
  // CHECK-NEXT: 0
  // CHECK-NEXT: 1061407923
  // CHECK-NEXT: 1075584139
  // CHECK-NEXT: 1077384929
  // CHECK-NEXT: 3207803699
  // CHECK-NEXT: 3213256294
  call @single(%single_a0, %single_b0) : (f32, f32) -> ()
  %double_a0 = arith.constant 10.5 : f64
  %double_b0 = arith.constant 0.0 : f64
  // CHECK-NEXT: -4621133905209975239
  // CHECK-NEXT: 4670720378634407350
  // CHECK-NEXT: 4607182418786357881
  // CHECK-NEXT: 4614043162699307582
  // CHECK-NEXT: 4614032950280213649
  // CHECK-NEXT: 4654083867118877645
  // CHECK-NEXT: 4612477245166002229
  // CHECK-NEXT: 4614821238540591841
  // CHECK-NEXT: 4607277846919413023
  // CHECK-NEXT: 4607182418800017408
  // CHECK-NEXT: 4612113318991632671
  // CHECK-NEXT: 4614479084148626020
  // CHECK-NEXT: 4621819117588971520
  // CHECK-NEXT: 4622382067542392832
  // CHECK-NEXT: 4621819117588971520
  call @double(%double_a0, %double_b0) : (f64, f64) -> ()
  %half_a0 = arith.constant 3.3 : f16
  %half_b0 = arith.constant 0.0 : f16
  // CHECK-NEXT: 45331
  // CHECK-NEXT: 20169
  // CHECK-NEXT: 15559
  // CHECK-NEXT: 16196
  // CHECK-NEXT: 14440
  call @half(%half_a0, %half_b0) : (f16, f16) -> ()
  %integers_a0 = arith.constant -12 : i16
  %integers_b0 = arith.constant 5 : i16
  // CHECK-NEXT: 12
  // CHECK-NEXT: 0
  // CHECK-NEXT: 2
  // CHECK-NEXT: 13
  // CHECK-NEXT: 13312
  call @integers(%integers_a0, %integers_b0) : (i16, i16) -> ()
  %integers_a1 = arith.constant 0 : i16
  %integers_b1 = arith.constant 0 : i16
  // CHECK-NEXT: 0
  // CHECK-NEXT: 16
  // CHECK-NEXT: 16
  // CHECK-NEXT: 0
  // CHECK-NEXT: 1
  call @integers(%integers_a1, %integers_b1) : (i16, i16) -> ()
  return
}
