// What LLVM is told, and that it makes use of it.
// RUN: terrace build %s -O0 --emit=llvm -o - | FileCheck %s
// RUN: terrace build %s -O0 --fast-math --emit=llvm -o - | FileCheck %s --check-prefix=FAST
// RUN: terrace build %s -O3 --emit=llvm -o - | FileCheck %s --check-prefix=OPT

// CHECK-LABEL: define float @arithmetic(
// CHECK: add nuw nsw i32
// CHECK: sdiv exact i32
// CHECK: fmul float
// CHECK: fadd reassoc contract float
// FAST: fmul fast float
func.func @arithmetic(%i: i32, %x: f32) -> f32 {
  %sum = arith.addi %i, %i overflow<nsw, nuw> : i32
  %half = arith.divsi %sum, %i exact : i32
  %product = arith.mulf %x, %x : f32
  %result = arith.addf %product, %x fastmath<reassoc,contract> : f32
  return %result : f32
}

// CHECK-LABEL: define i32 @distinct(
// CHECK: getelementptr inbounds [4 x i8]
// CHECK: store i32 1, ptr %{{.*}}, align 16, !alias.scope ![[A:[0-9]+]], !noalias ![[B:[0-9]+]]
// CHECK: store i32 2, ptr %{{.*}}, align 4, !alias.scope ![[B]], !noalias ![[A]]
// OPT-LABEL: @distinct(
// OPT: ret i32 1
func.func @distinct(%p: !quad.ptr, %q: !quad.ptr, %i: index) -> i32 {
  %one = arith.constant 1 : i32
  %two = arith.constant 2 : i32
  %element = quad.offset inbounds %p + %i * 4
  quad.store %one, %element align 16 in "object/a" : i32
  quad.store %two, %q in "object/b" : i32
  %again = quad.load %element in "object/a" : i32
  return %again : i32
}

// A part overlaps its whole, and names of different families say nothing about each other.
// OPT-LABEL: @overlapping(
// OPT: load i32
func.func @overlapping(%p: !quad.ptr, %q: !quad.ptr) -> i32 {
  %one = arith.constant 1 : i32
  %two = arith.constant 2 : i32
  quad.store %one, %p in "object/a" : i32
  quad.store %two, %q in "object/a/x", "type/int" : i32
  %again = quad.load %p in "object/a" : i32
  return %again : i32
}

// A slot that each trip frees needs only one place.
// CHECK-LABEL: define void @scoped(
// CHECK-NEXT: alloca [8 x i8], align 8
// CHECK-NOT: stacksave
// OPT-LABEL: @scoped(
// OPT: call {{.*}}@kept.local(
func.func @scoped() {
  %size = arith.constant 8 : index
  cf.br ^again
^again:
  %mark = quad.stack_save
  %slot = quad.slot %size align 8
  func.call @kept(%slot) : (!quad.ptr) -> ()
  quad.stack_restore %mark
  cf.br ^again
}

// OPT-LABEL: @scale(
// OPT: fmul <{{[0-9]+}} x float>
func.func @scale(%values: memref<?xf32>, %size: index, %factor: f32) {
  affine.for %i = 0 to %size {
    %value = affine.load %values[%i] : memref<?xf32>
    %scaled = arith.mulf %value, %factor : f32
    affine.store %scaled, %values[%i] : memref<?xf32>
  }
  return
}

// CHECK: define internal void @kept.local(
func.func private @kept(%p: !quad.ptr) attributes {no_inline} {
  %byte = quad.volatile_load %p : i8
  return
}
