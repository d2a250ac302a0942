// Programs that are defined in the IR, and would not be if they were written as C word for word.
// RUN: %check-c %s

// None of these is chosen, so its poison is never observed.
func.func @unused_poison(%big: i32, %real: f64, %base: !quad.ptr, %never: i1) -> i32 attributes {no_inline} {
  %sum = arith.addi %big, %big overflow<nsw> : i32
  %shifted = arith.shrsi %sum, %big : i32
  %converted = arith.fptosi %real : f64 to i32
  %mixed = arith.xori %shifted, %converted : i32
  %far = arith.constant 0x7fffffffffffffff : index
  %outside = quad.offset inbounds %base + %far * 8
  %result = scf.if %never -> i32 {
    %loaded = quad.load %outside : i32
    %all = arith.addi %loaded, %mixed : i32
    scf.yield %all : i32
  } else {
    scf.yield %big : i32
  }
  return %result : i32
}

func.func @pun(%a: !quad.ptr, %b: !quad.ptr) -> i32 attributes {no_inline} {
  %one = arith.constant 1 : i32
  %two = arith.constant 2.0 : f32
  quad.store %one, %a : i32
  quad.store %two, %b : f32
  %bits = quad.load %a : i32
  return %bits : i32
}

func.func @trips(%from: i64, %to: i64, %step: i64) -> i64 attributes {no_inline} {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %count = scf.for %i = %from to %to step %step iter_args(%so_far = %zero) -> i64 : i64 {
    vector.print %i : i64
    %next = arith.addi %so_far, %one : i64
    scf.yield %next : i64
  }
  return %count : i64
}

// C's compilers know the first name, the second is a keyword, and the third is no identifier.
func.func @abs(%int: i32) -> i32 attributes {no_inline} { return %int : i32 }
func.func @double(%x: i32) -> i32 attributes {no_inline} { return %x : i32 }
func.func @"odd name"(%x: i32) -> i32 attributes {no_inline} { return %x : i32 }

// Each trip takes stack memory of a new size, and gives it back.
func.func @scratch(%n: index) -> index attributes {no_inline} {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %total = scf.for %size = %c1 to %n step %c1 iter_args(%sum = %c0) -> index {
    %cells = memref.alloca(%size) : memref<?xindex>
    scf.parallel (%at) = (%c0) to (%size) step (%c1) {
      memref.store %size, %cells[%at] : memref<?xindex>
    }
    %first = memref.load %cells[%c0] : memref<?xindex>
    %next = arith.addi %sum, %first : index
    scf.yield %next : index
  }
  return %total : index
}

quad.global @odd size 16 align 8 = [1 : i8, @odd, 0x7FC00001 : f32]

func.func @main() {
  %max = arith.constant 0x7fffffff : i32
  %huge = arith.constant 1.0e30 : f64
  %false = arith.constant false
  %c1 = arith.constant 1 : index
  %c9 = arith.constant 9 : index
  %slot = quad.slot %c9 align 8
  %kept = call @unused_poison(%max, %huge, %slot, %false) : (i32, f64, !quad.ptr, i1) -> i32
  // CHECK: 2147483647
  vector.print %kept : i32

  %bits = call @pun(%slot, %slot) : (!quad.ptr, !quad.ptr) -> i32
  // CHECK-NEXT: 1073741824
  vector.print %bits : i32

  %misaligned = quad.offset inbounds %slot + %c1
  %three_bytes = quad.load %misaligned align 1 : i24
  // CHECK-NEXT: 4194304
  vector.print %three_bytes : i24

  %from = arith.constant 0x7ffffffffffffff0 : i64
  %to = arith.constant 0x7fffffffffffffff : i64
  %step = arith.constant 10 : i64
  %trips = call @trips(%from, %to, %step) : (i64, i64, i64) -> i64
  // CHECK-NEXT: 9223372036854775792
  // CHECK-NEXT: 9223372036854775802
  // CHECK-NEXT: 2
  vector.print %trips : i64

  %negative = arith.constant -4 : i32
  %a = call @abs(%negative) : (i32) -> i32
  %b = call @double(%a) : (i32) -> i32
  %c = call @"odd name"(%b) : (i32) -> i32
  // CHECK-NEXT: -4
  vector.print %c : i32

  %total = call @scratch(%c9) : (index) -> index
  // CHECK-NEXT: 36
  vector.print %total : index

  %odd = quad.address @odd
  %field = quad.offset %odd + %c1
  %self = quad.load %field align 1 : !quad.ptr
  %payload = quad.offset %self + %c9
  %nan = quad.load %payload align 1 : i32
  // CHECK-NEXT: 2143289345
  vector.print %nan : i32
  // CHECK-NEXT: 100% "sure"??!
  vector.print str "100% \"sure\"??!\n"
  return
}
