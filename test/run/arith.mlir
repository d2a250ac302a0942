// RUN: %check-run %s --match-full-lines

// Each result is printed as its bits. The expected values are those of mlir-runner.

func.func private @printI64(i64)
func.func private @printNewline()

func.func @show(%value: i64) {
  call @printI64(%value) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @narrow(%a: i7, %b: i7) {
  %r0 = arith.muli %a, %b : i7
  %wide0 = arith.extui %r0 : i7 to i64
  call @show(%wide0) : (i64) -> ()
  %r1 = arith.divsi %a, %b : i7
  %wide1 = arith.extui %r1 : i7 to i64
  call @show(%wide1) : (i64) -> ()
  %r2 = arith.divui %a, %b : i7
  %wide2 = arith.extui %r2 : i7 to i64
  call @show(%wide2) : (i64) -> ()
  %r3 = arith.ceildivsi %a, %b : i7
  %wide3 = arith.extui %r3 : i7 to i64
  call @show(%wide3) : (i64) -> ()
  %r4 = arith.ceildivui %a, %b : i7
  %wide4 = arith.extui %r4 : i7 to i64
  call @show(%wide4) : (i64) -> ()
  %r5 = arith.floordivsi %a, %b : i7
  %wide5 = arith.extui %r5 : i7 to i64
  call @show(%wide5) : (i64) -> ()
  %r6 = arith.remsi %a, %b : i7
  %wide6 = arith.extui %r6 : i7 to i64
  call @show(%wide6) : (i64) -> ()
  %r7 = arith.remui %a, %b : i7
  %wide7 = arith.extui %r7 : i7 to i64
  call @show(%wide7) : (i64) -> ()
  %r8 = arith.shli %a, %b : i7
  %wide8 = arith.extui %r8 : i7 to i64
  call @show(%wide8) : (i64) -> ()
  %r9 = arith.shrsi %a, %b : i7
  %wide9 = arith.extui %r9 : i7 to i64
  call @show(%wide9) : (i64) -> ()
  %r10 = arith.shrui %a, %b : i7
  %wide10 = arith.extui %r10 : i7 to i64
  call @show(%wide10) : (i64) -> ()
  %r11 = arith.maxsi %a, %b : i7
  %wide11 = arith.extui %r11 : i7 to i64
  call @show(%wide11) : (i64) -> ()
  %r12 = arith.minui %a, %b : i7
  %wide12 = arith.extui %r12 : i7 to i64
  call @show(%wide12) : (i64) -> ()
  %r13:2 = arith.mulsi_extended %a, %b : i7
  %wide13 = arith.extui %r13#1 : i7 to i64
  call @show(%wide13) : (i64) -> ()
  %r14 = arith.cmpi slt, %a, %b : i7
  %wide14 = arith.extui %r14 : i1 to i64
  call @show(%wide14) : (i64) -> ()
  %r15 = arith.sitofp %a : i7 to f32
  %bits15 = arith.bitcast %r15 : f32 to i32
  %wide15 = arith.extui %bits15 : i32 to i64
  call @show(%wide15) : (i64) -> ()
  return
}

func.func @wide(%a: i128, %b: i128) {
  %r0 = arith.divsi %a, %b : i128
  %wide0 = arith.trunci %r0 : i128 to i64
  call @show(%wide0) : (i64) -> ()
  %r1 = arith.remui %a, %b : i128
  %wide1 = arith.trunci %r1 : i128 to i64
  call @show(%wide1) : (i64) -> ()
  %r2 = arith.floordivsi %a, %b : i128
  %wide2 = arith.trunci %r2 : i128 to i64
  call @show(%wide2) : (i64) -> ()
  %r3:2 = arith.mului_extended %a, %b : i128
  %wide3 = arith.trunci %r3#1 : i128 to i64
  call @show(%wide3) : (i64) -> ()
  %r4:2 = arith.mulsi_extended %a, %b : i128
  %wide4 = arith.trunci %r4#1 : i128 to i64
  call @show(%wide4) : (i64) -> ()
  %r5 = arith.uitofp %a : i128 to f64
  %bits5 = arith.bitcast %r5 : f64 to i64
  call @show(%bits5) : (i64) -> ()
  %r6 = arith.sitofp %b : i128 to f32
  %bits6 = arith.bitcast %r6 : f32 to i32
  %wide6 = arith.extui %bits6 : i32 to i64
  call @show(%wide6) : (i64) -> ()
  return
}

func.func @half(%a: f16, %b: f16) {
  %r0 = arith.addf %a, %b : f16
  %bits0 = arith.bitcast %r0 : f16 to i16
  %wide0 = arith.extui %bits0 : i16 to i64
  call @show(%wide0) : (i64) -> ()
  %r1 = arith.mulf %a, %b : f16
  %bits1 = arith.bitcast %r1 : f16 to i16
  %wide1 = arith.extui %bits1 : i16 to i64
  call @show(%wide1) : (i64) -> ()
  %r2 = arith.divf %a, %b : f16
  %bits2 = arith.bitcast %r2 : f16 to i16
  %wide2 = arith.extui %bits2 : i16 to i64
  call @show(%wide2) : (i64) -> ()
  %r3 = arith.remf %a, %b : f16
  %bits3 = arith.bitcast %r3 : f16 to i16
  %wide3 = arith.extui %bits3 : i16 to i64
  call @show(%wide3) : (i64) -> ()
  %r4 = arith.maximumf %a, %b : f16
  %bits4 = arith.bitcast %r4 : f16 to i16
  %wide4 = arith.extui %bits4 : i16 to i64
  call @show(%wide4) : (i64) -> ()
  %r5 = arith.minnumf %a, %b : f16
  %bits5 = arith.bitcast %r5 : f16 to i16
  %wide5 = arith.extui %bits5 : i16 to i64
  call @show(%wide5) : (i64) -> ()
  %r6 = arith.fptosi %a : f16 to i32
  %wide6 = arith.extui %r6 : i32 to i64
  call @show(%wide6) : (i64) -> ()
  %r7 = arith.extf %b : f16 to f64
  %bits7 = arith.bitcast %r7 : f64 to i64
  call @show(%bits7) : (i64) -> ()
  return
}

func.func @zeros(%a: f32, %b: f32) {
  %r0 = arith.addf %a, %b : f32
  %bits0 = arith.bitcast %r0 : f32 to i32
  %wide0 = arith.extui %bits0 : i32 to i64
  call @show(%wide0) : (i64) -> ()
  %r1 = arith.subf %a, %b : f32
  %bits1 = arith.bitcast %r1 : f32 to i32
  %wide1 = arith.extui %bits1 : i32 to i64
  call @show(%wide1) : (i64) -> ()
  %r2 = arith.maximumf %a, %b : f32
  %bits2 = arith.bitcast %r2 : f32 to i32
  %wide2 = arith.extui %bits2 : i32 to i64
  call @show(%wide2) : (i64) -> ()
  %r3 = arith.minimumf %a, %b : f32
  %bits3 = arith.bitcast %r3 : f32 to i32
  %wide3 = arith.extui %bits3 : i32 to i64
  call @show(%wide3) : (i64) -> ()
  %r4 = arith.cmpf oeq, %a, %b : f32
  %wide4 = arith.extui %r4 : i1 to i64
  call @show(%wide4) : (i64) -> ()
  %r5 = arith.negf %b : f32
  %bits5 = arith.bitcast %r5 : f32 to i32
  %wide5 = arith.extui %bits5 : i32 to i64
  call @show(%wide5) : (i64) -> ()
  return
}

func.func @main() {
  %narrow_a0 = arith.constant -37 : i7
  %narrow_b0 = arith.constant 5 : i7
  // CHECK: 71
  // CHECK-NEXT: 121
  // CHECK-NEXT: 18
  // CHECK-NEXT: 121
  // CHECK-NEXT: 19
  // CHECK-NEXT: 120
  // CHECK-NEXT: 126
  // CHECK-NEXT: 1
  // CHECK-NEXT: 96
  // CHECK-NEXT: 126
  // CHECK-NEXT: 2
  // CHECK-NEXT: 5
  // CHECK-NEXT: 5
  // CHECK-NEXT: 126
  // CHECK-NEXT: 1
  // CHECK-NEXT: 3256090624
  call @narrow(%narrow_a0, %narrow_b0) : (i7, i7) -> ()
  %narrow_a1 = arith.constant 62 : i7
  %narrow_b1 = arith.constant 3 : i7
  // CHECK-NEXT: 58
  // CHECK-NEXT: 20
  // CHECK-NEXT: 20
  // CHECK-NEXT: 21
  // CHECK-NEXT: 21
  // CHECK-NEXT: 20
  // CHECK-NEXT: 2
  // CHECK-NEXT: 2
  // CHECK-NEXT: 112
  // CHECK-NEXT: 7
  // CHECK-NEXT: 7
  // CHECK-NEXT: 62
  // CHECK-NEXT: 3
  // CHECK-NEXT: 1
  // CHECK-NEXT: 0
  // CHECK-NEXT: 1115160576
  call @narrow(%narrow_a1, %narrow_b1) : (i7, i7) -> ()
  %wide_a0 = arith.constant -608266787713357709119683992618861307 : i128
  %wide_b0 = arith.constant 22539340290692258087863249 : i128
  // CHECK-NEXT: -26986894020
  // CHECK-NEXT: -975046023507683991
  // CHECK-NEXT: -26986894021
  // CHECK-NEXT: -603534205926712732
  // CHECK-NEXT: -2180323711277050221
  // CHECK-NEXT: 5183627070415631091
  // CHECK-NEXT: 1771382561
  call @wide(%wide_a0, %wide_b0) : (i128, i128) -> ()
  %half_a0 = arith.constant 1000.5 : f16
  %half_b0 = arith.constant -0.3 : f16
  // CHECK-NEXT: 25552
  // CHECK-NEXT: 56497
  // CHECK-NEXT: 60035
  // CHECK-NEXT: 12388
  // CHECK-NEXT: 25553
  // CHECK-NEXT: 46285
  // CHECK-NEXT: 1000
  // CHECK-NEXT: -4624295217774723072
  call @half(%half_a0, %half_b0) : (f16, f16) -> ()
  %zeros_a0 = arith.constant -0.0 : f32
  %zeros_b0 = arith.constant 0.0 : f32
  // CHECK-NEXT: 0
  // CHECK-NEXT: 2147483648
  // CHECK-NEXT: 0
  // The lesser zero is -0, as the specification says; --arith-expand in MLIR loses the sign.
  // CHECK-NEXT: 2147483648
  // CHECK-NEXT: 1
  // CHECK-NEXT: 2147483648
  call @zeros(%zeros_a0, %zeros_b0) : (f32, f32) -> ()
  return
}
