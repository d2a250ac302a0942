// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt --expand-memref %s | terrace run --interpret - | FileCheck %s --match-full-lines

func.func private @printI64(i64)
func.func private @printNewline()

func.func @show(%i: index) {
  %x = arith.index_cast %i : index to i64
  call @printI64(%x) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

#padded = affine_map<(i, j)[pitch, start] -> (i * pitch + j + start)>

memref.global "private" @counter : memref<index> = dense<40> {alignment = 256}
memref.global "private" @unset : memref<2xindex> = uninitialized
memref.global "private" constant @odd_widths : memref<3xi24> = dense<[1, 70000, 3]>

func.func @heap(%c1: index, %c2: index, %c5: index) {
  %c0 = arith.constant 0 : index
  // CHECK: 0
  %a = memref.alloc(%c2) {alignment = 512} : memref<?xindex>
  %address = memref.extract_aligned_pointer_as_index %a : memref<?xindex> -> index
  %c512 = arith.constant 512 : index
  %remainder = arith.remui %address, %c512 : index
  call @show(%remainder) : (index) -> ()

  // CHECK-NEXT: 5
  // CHECK-NEXT: 2
  memref.store %c2, %a[%c0] : memref<?xindex>
  memref.store %c5, %a[%c1] : memref<?xindex>
  %grown = memref.realloc %a(%c512) : memref<?xindex> to memref<?xindex>
  %second = memref.load %grown[%c1] : memref<?xindex>
  call @show(%second) : (index) -> ()
  %shrunk = memref.realloc %grown : memref<?xindex> to memref<1xindex>
  %first = memref.load %shrunk[%c0] {nontemporal = true, alignment = 16} : memref<1xindex>
  call @show(%first) : (index) -> ()
  memref.prefetch %shrunk[%c512], read, locality<3>, data : memref<1xindex>
  memref.dealloc %shrunk : memref<1xindex>

  %empty = memref.alloc(%c0) : memref<4x?xf64>
  memref.dealloc %empty : memref<4x?xf64>
  return
}

// Element [1, 1] is at 2 + 5 + 1 in each of these.
func.func @layouts(%c1: index, %c2: index, %c5: index) {
  %c8 = arith.constant 8 : index
  // CHECK-NEXT: 5
  %a = memref.alloc()[%c2, %c5] : memref<2x2xindex, strided<[?, 1], offset: ?>>
  memref.store %c5, %a[%c1, %c1] : memref<2x2xindex, strided<[?, 1], offset: ?>>
  %flat_a = memref.reinterpret_cast %a to offset: [0], sizes: [9], strides: [1]
      : memref<2x2xindex, strided<[?, 1], offset: ?>> to memref<9xindex>
  %x = memref.load %flat_a[%c8] : memref<9xindex>
  call @show(%x) : (index) -> ()
  memref.dealloc %a : memref<2x2xindex, strided<[?, 1], offset: ?>>

  // CHECK-NEXT: 2
  %b = memref.alloca(%c2)[%c5, %c2] : memref<?x2xindex, #padded>
  memref.store %c2, %b[%c1, %c1] : memref<?x2xindex, #padded>
  %flat_b = memref.reinterpret_cast %b to offset: [0], sizes: [9], strides: [1] : memref<?x2xindex, #padded> to memref<9xindex>
  %y = memref.load %flat_b[%c8] : memref<9xindex>
  call @show(%y) : (index) -> ()
  return
}

func.func @count() -> index {
  %c1 = arith.constant 1 : index
  %counter = memref.get_global @counter : memref<index>
  %old = memref.load %counter[] : memref<index>
  %new = arith.addi %old, %c1 : index
  memref.store %new, %counter[] : memref<index>
  return %new : index
}

func.func @globals(%c1: index) {
  // CHECK-NEXT: 42
  %unset = memref.get_global @unset : memref<2xindex>
  %first = call @count() : () -> index
  %second = call @count() : () -> index
  memref.store %second, %unset[%c1] : memref<2xindex>
  %x = memref.load %unset[%c1] : memref<2xindex>
  call @show(%x) : (index) -> ()

  // CHECK-NEXT: 70000
  %odd_widths = memref.get_global @odd_widths : memref<3xi24>
  %y = memref.load %odd_widths[%c1] : memref<3xi24>
  %wide = arith.index_cast %y : i24 to index
  call @show(%wide) : (index) -> ()
  return
}

// Each trip of an scf.while gets an array of its own, which lasts until the function returns.
func.func @stack(%c1: index, %c2: index, %c5: index) {
  %none = ub.poison : memref<index>
  // CHECK-NEXT: 3
  %end:3 = scf.while (%i = %c1, %older = %none, %newer = %none) : (index, memref<index>, memref<index>) -> (index, memref<index>, memref<index>) {
    %more = arith.cmpi slt, %i, %c5 : index
    scf.condition(%more) %i, %older, %newer : index, memref<index>, memref<index>
  } do {
  ^bb0(%i: index, %older: memref<index>, %newer: memref<index>):
    %cell = memref.alloca() : memref<index>
    memref.store %i, %cell[] : memref<index>
    %next = arith.addi %i, %c1 : index
    scf.yield %next, %newer, %cell : index, memref<index>, memref<index>
  }
  %x = memref.load %end#1[] : memref<index>
  call @show(%x) : (index) -> ()

  // Memrefs as elements.
  // CHECK-NEXT: 4
  %table = memref.alloca() : memref<2xmemref<index>>
  memref.store %end#2, %table[%c1] : memref<2xmemref<index>>
  %entry = memref.load %table[%c1] : memref<2xmemref<index>>
  %y = memref.load %entry[] : memref<index>
  call @show(%y) : (index) -> ()
  return
}

func.func @atomics(%c1: index) {
  %m = memref.alloca() : memref<2xi32>
  %six = arith.constant 6 : i32
  %minus = arith.constant -1 : i32
  memref.store %six, %m[%c1] : memref<2xi32>
  %a = memref.atomic_rmw muli %six, %m[%c1] : (i32, memref<2xi32>) -> i32
  %b = memref.atomic_rmw minu %minus, %m[%c1] : (i32, memref<2xi32>) -> i32
  %c = memref.generic_atomic_rmw %m[%c1] : memref<2xi32> {
  ^bb0(%old: i32):
    %new = arith.addi %old, %a : i32
    memref.atomic_yield %new : i32
  }
  %d = memref.generic_atomic_rmw %m[%c1] : memref<2xi32> {
  ^bb0(%old: i32):
    memref.atomic_yield %old : i32
  }
  %e = memref.atomic_rmw mins %minus, %m[%c1] : (i32, memref<2xi32>) -> i32
  %f = memref.atomic_rmw assign %six, %m[%c1] : (i32, memref<2xi32>) -> i32
  // CHECK-NEXT: 36
  // CHECK-NEXT: 42
  // CHECK-NEXT: -1
  %shown_c = arith.index_cast %c : i32 to index
  %shown_e = arith.index_cast %e : i32 to index
  %shown_f = arith.index_cast %f : i32 to index
  call @show(%shown_c) : (index) -> ()
  call @show(%shown_e) : (index) -> ()
  call @show(%shown_f) : (index) -> ()

  // The carry reaches the upper half.
  // CHECK-NEXT: 1
  %wide = memref.alloca() : memref<i128>
  %half = arith.constant 0x8000000000000000 : i128
  %c64 = arith.constant 64 : i128
  memref.store %half, %wide[] : memref<i128>
  %g = memref.atomic_rmw addi %half, %wide[] : (i128, memref<i128>) -> i128
  %h = memref.atomic_rmw maxu %g, %wide[] : (i128, memref<i128>) -> i128
  %upper = arith.shrui %h, %c64 : i128
  %shown_upper = arith.index_cast %upper : i128 to index
  call @show(%shown_upper) : (index) -> ()
  return
}

func.func @main() {
  %c1 = arith.constant 1 : index
  %c2 = arith.constant 2 : index
  %c5 = arith.constant 5 : index
  call @heap(%c1, %c2, %c5) : (index, index, index) -> ()
  call @layouts(%c1, %c2, %c5) : (index, index, index) -> ()
  call @globals(%c1) : (index) -> ()
  call @stack(%c1, %c2, %c5) : (index, index, index) -> ()
  call @atomics(%c1) : (index) -> ()
  return
}
