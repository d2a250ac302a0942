// RUN: %check-run %s --match-full-lines
// RUN: terrace-opt --expand-memref %s | terrace run --interpret - | FileCheck %s --match-full-lines

!grid = memref<?x?xi64, strided<[?, ?], offset: ?>>
!line = memref<?xi64, strided<[?], offset: ?>>

memref.global "private" constant @numbers : memref<3x4xi64> = dense<[[0, 1, 2, 3], [10, 11, 12, 13], [20, 21, 22, 23]]>
memref.global "private" constant @shape : memref<2xi32> = dense<[2, 6]>

func.func private @printI64(i64)
func.func private @printComma()
func.func private @printNewline()

func.func @show_line(%m: !line) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %n = memref.dim %m, %c0 : !line
  scf.for %i = %c0 to %n step %c1 {
    %x = memref.load %m[%i] : !line
    func.call @printI64(%x) : (i64) -> ()
    func.call @printComma() : () -> ()
  }
  call @printNewline() : () -> ()
  return
}

func.func @show(%m: !grid) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %rows = memref.dim %m, %c0 : !grid
  %columns = memref.dim %m, %c1 : !grid
  scf.for %i = %c0 to %rows step %c1 {
    %row = memref.subview %m[%i, 0] [1, %columns] [1, 1] : !grid to !line
    func.call @show_line(%row) : (!line) -> ()
  }
  return
}

func.func @show_index(%i: index) {
  %x = arith.index_cast %i : index to i64
  call @printI64(%x) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @slices(%m: !grid, %one: index, %two: index) {
  // CHECK: 11, 13,
  // CHECK-NEXT: 21, 23,
  %a = memref.subview %m[%one, 1] [2, %two] [1, %two] : !grid to memref<2x?xi64, strided<[?, ?], offset: ?>>
  %b = memref.cast %a : memref<2x?xi64, strided<[?, ?], offset: ?>> to !grid
  call @show(%b) : (!grid) -> ()

  // A column, backwards.
  // CHECK-NEXT: 22, 12,
  %c = memref.subview %m[2, 2] [%two, 1] [-1, 1] : !grid to !line
  call @show_line(%c) : (!line) -> ()

  // CHECK-NEXT: 11, 21,
  // CHECK-NEXT: 13, 23,
  %d = memref.transpose %b (i, j) -> (j, i) : !grid to !grid
  call @show(%d) : (!grid) -> ()

  // CHECK-NEXT: 5
  // CHECK-NEXT: 2
  // CHECK-NEXT: 4
  %base, %offset, %sizes:2, %strides:2 = memref.extract_strided_metadata %d : !grid -> memref<i64>, index, index, index, index, index
  call @show_index(%offset) : (index) -> ()
  call @show_index(%strides#0) : (index) -> ()
  call @show_index(%strides#1) : (index) -> ()

  // The new offset counts from the buffer, not from the view.
  // CHECK-NEXT: 1, 10,
  %e = memref.reinterpret_cast %d to offset: [%one], sizes: [%two], strides: [3] : !grid to !line
  call @show_line(%e) : (!line) -> ()
  // CHECK-NEXT: 11, 11,
  %f = memref.reinterpret_cast %base to offset: [%offset], sizes: [2], strides: [0] : memref<i64> to !line
  call @show_line(%f) : (!line) -> ()

  // CHECK-NEXT: 3
  // CHECK-NEXT: 4
  %zero = arith.subi %one, %one : index
  scf.for %dim = %zero to %two step %one {
    %size = memref.dim %m, %dim : !grid
    func.call @show_index(%size) : (index) -> ()
  }
  return
}

func.func @reshapes(%m: !grid, %one: index, %two: index) {
  // CHECK-NEXT: 0, 1, 2, 3, 10, 11, 12, 13, 20, 21, 22, 23,
  %a = memref.collapse_shape %m [[0, 1]] : !grid into !line
  call @show_line(%a) : (!line) -> ()

  // CHECK-NEXT: 1, 3,
  // CHECK-NEXT: 11, 13,
  %four = arith.addi %two, %two : index
  %b = memref.subview %a[1] [%four] [2] : !line to !line
  %c = memref.expand_shape %b [[0, 1]] output_shape [%two, %two] : !line into !grid
  call @show(%c) : (!grid) -> ()

  // The inner size turns out to be 1, so the outer stride is the one that counts.
  // CHECK-NEXT: 3, 13,
  %d = memref.subview %m[0, 3] [%two, %one] [1, 1] : !grid to !grid
  %e = memref.collapse_shape %d [[0, 1]] : !grid into !line
  call @show_line(%e) : (!line) -> ()

  %numbers = memref.get_global @numbers : memref<3x4xi64>
  %shape = memref.get_global @shape : memref<2xi32>
  // CHECK-NEXT: 0, 1, 2, 3, 10, 11,
  // CHECK-NEXT: 12, 13, 20, 21, 22, 23,
  %f = memref.reshape %numbers(%shape) : (memref<3x4xi64>, memref<2xi32>) -> memref<?x?xi64>
  %g = memref.cast %f : memref<?x?xi64> to !grid
  call @show(%g) : (!grid) -> ()

  // CHECK-NEXT: 0, 1, 2, 3, 10, 11,
  // CHECK-NEXT: 12, 13, 20, 21, 22, 23,
  %any_shape = memref.cast %shape : memref<2xi32> to memref<?xi32>
  %h = memref.reshape %numbers(%any_shape) : (memref<3x4xi64>, memref<?xi32>) -> memref<*xi64>
  %i = memref.cast %h : memref<*xi64> to !grid
  call @show(%i) : (!grid) -> ()
  return
}

func.func @bytes(%one: index, %two: index) {
  %c0 = arith.constant 0 : index
  %c8 = arith.constant 8 : index
  %c24 = arith.constant 24 : index
  %buffer = memref.alloca() : memref<24xi8>
  scf.for %i = %c0 to %c24 step %one {
    %is_first = arith.cmpi eq, %i, %c8 : index
    %byte = arith.extui %is_first : i1 to i8
    memref.store %byte, %buffer[%i] : memref<24xi8>
  }
  %words = memref.view %buffer[%c8][%two] : memref<24xi8> to memref<?xi64>
  %big = arith.constant 0x0700 : i64
  memref.store %big, %words[%one] : memref<?xi64>
  // CHECK-NEXT: 1, 1792,
  %line = memref.cast %words : memref<?xi64> to !line
  call @show_line(%line) : (!line) -> ()

  // CHECK-NEXT: 8
  %start = memref.extract_aligned_pointer_as_index %buffer : memref<24xi8> -> index
  %shifted = memref.extract_aligned_pointer_as_index %words : memref<?xi64> -> index
  %distance = arith.subi %shifted, %start : index
  call @show_index(%distance) : (index) -> ()
  return
}

func.func @main() {
  %one = arith.constant 1 : index
  %two = arith.constant 2 : index
  %numbers = memref.get_global @numbers : memref<3x4xi64>
  %far = memref.memory_space_cast %numbers : memref<3x4xi64> to memref<3x4xi64, 1>
  %near = memref.memory_space_cast %far : memref<3x4xi64, 1> to memref<3x4xi64>
  %aligned = memref.assume_alignment %near, 8 : memref<3x4xi64>
  %alone = memref.distinct_objects %aligned : memref<3x4xi64>
  %m = memref.cast %alone : memref<3x4xi64> to !grid
  call @slices(%m, %one, %two) : (!grid, index, index) -> ()
  call @reshapes(%m, %one, %two) : (!grid, index, index) -> ()
  call @bytes(%one, %two) : (index, index) -> ()
  return
}
