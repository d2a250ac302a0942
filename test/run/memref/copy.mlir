// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt --expand-memref %s | terrace run --interpret - | FileCheck %s --match-full-lines

!grid = memref<?x?xi16, strided<[?, ?], offset: ?>>

memref.global "private" constant @numbers : memref<2x3xi16> = dense<[[1, 2, 3], [4, 5, 6]]>
memref.global "private" constant @zeros : memref<2x3xi16> = dense<0>

func.func private @printI64(i64)
func.func private @printNewline()

// Prints the six elements as digits after a 9, and clears them.
func.func @show(%m: memref<2x3xi16>) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c6 = arith.constant 6 : index
  %nine = arith.constant 9 : i64
  %ten = arith.constant 10 : i64
  %flat = memref.collapse_shape %m [[0, 1]] : memref<2x3xi16> into memref<6xi16>
  %digits = scf.for %i = %c0 to %c6 step %c1 iter_args(%sum = %nine) -> i64 {
    %element = memref.load %flat[%i] : memref<6xi16>
    %digit = arith.extui %element : i16 to i64
    %shifted = arith.muli %sum, %ten : i64
    %next = arith.addi %shifted, %digit : i64
    scf.yield %next : i64
  }
  call @printI64(%digits) : (i64) -> ()
  call @printNewline() : () -> ()
  %zeros = memref.get_global @zeros : memref<2x3xi16>
  memref.copy %zeros, %m : memref<2x3xi16> to memref<2x3xi16>
  return
}

// Copies with each side ranked and unranked.
func.func @copy_four_ways(%from: !grid, %to: !grid, %whole: memref<2x3xi16>) {
  %any_from = memref.cast %from : !grid to memref<*xi16>
  %any_to = memref.cast %to : !grid to memref<*xi16>
  memref.copy %from, %to : !grid to !grid
  call @show(%whole) : (memref<2x3xi16>) -> ()
  memref.copy %any_from, %to : memref<*xi16> to !grid
  call @show(%whole) : (memref<2x3xi16>) -> ()
  memref.copy %from, %any_to : !grid to memref<*xi16>
  call @show(%whole) : (memref<2x3xi16>) -> ()
  memref.copy %any_from, %any_to : memref<*xi16> to memref<*xi16>
  call @show(%whole) : (memref<2x3xi16>) -> ()
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c2 = arith.constant 2 : index
  %numbers = memref.get_global @numbers : memref<2x3xi16>
  %m = memref.alloc() : memref<2x3xi16>
  %from = memref.cast %numbers : memref<2x3xi16> to !grid
  %to = memref.cast %m : memref<2x3xi16> to !grid

  // CHECK-COUNT-4: 9123456
  call @copy_four_ways(%from, %to, %m) : (!grid, !grid, memref<2x3xi16>) -> ()

  // CHECK-COUNT-4: 9014036
  %corners = memref.subview %from[0, 0] [%c2, %c2] [1, 2] : !grid to !grid
  %turned = memref.transpose %corners (i, j) -> (j, i) : !grid to !grid
  %right = memref.subview %to[0, 1] [%c2, %c2] [1, 1] : !grid to !grid
  call @copy_four_ways(%turned, %right, %m) : (!grid, !grid, memref<2x3xi16>) -> ()

  // CHECK-COUNT-4: 9000000
  %no_source = memref.subview %from[0, 0] [%c2, %c0] [1, 2] : !grid to !grid
  %no_target = memref.subview %to[0, 0] [%c2, %c0] [1, 1] : !grid to !grid
  call @copy_four_ways(%no_source, %no_target, %m) : (!grid, !grid, memref<2x3xi16>) -> ()

  // Rows that are known to be dense.
  // CHECK-NEXT: 9230560
  %a = memref.subview %numbers[0, 1] [2, 2] [1, 1] : memref<2x3xi16> to memref<2x2xi16, strided<[3, 1], offset: 1>>
  %b = memref.subview %m[0, 0] [2, 2] [1, 1] : memref<2x3xi16> to memref<2x2xi16, strided<[3, 1]>>
  memref.copy %a, %b : memref<2x2xi16, strided<[3, 1], offset: 1>> to memref<2x2xi16, strided<[3, 1]>>
  call @show(%m) : (memref<2x3xi16>) -> ()

  // Rank 0.
  // CHECK-NEXT: 9600000
  %c = memref.subview %numbers[1, 2] [1, 1] [1, 1] : memref<2x3xi16> to memref<i16, strided<[], offset: 5>>
  %d = memref.subview %m[0, 0] [1, 1] [1, 1] : memref<2x3xi16> to memref<i16>
  %any_c = memref.cast %c : memref<i16, strided<[], offset: 5>> to memref<*xi16>
  %any_d = memref.cast %d : memref<i16> to memref<*xi16>
  memref.copy %any_c, %any_d : memref<*xi16> to memref<*xi16>
  call @show(%m) : (memref<2x3xi16>) -> ()

  // Dense arrays that overlap.
  // CHECK-NEXT: 9112346
  memref.copy %numbers, %m : memref<2x3xi16> to memref<2x3xi16>
  %e = memref.reinterpret_cast %m to offset: [0], sizes: [2, 2], strides: [2, 1] : memref<2x3xi16> to !grid
  %f = memref.reinterpret_cast %m to offset: [1], sizes: [2, 2], strides: [2, 1] : memref<2x3xi16> to !grid
  memref.copy %e, %f : !grid to !grid
  call @show(%m) : (memref<2x3xi16>) -> ()

  // Uninitialised elements may be copied.
  %unset = memref.alloca() : memref<2x2xi16>
  memref.copy %unset, %b : memref<2x2xi16> to memref<2x2xi16, strided<[3, 1]>>
  memref.dealloc %m : memref<2x3xi16>
  return
}
