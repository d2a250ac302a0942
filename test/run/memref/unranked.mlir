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

func.func @make(%size: index) -> memref<*xindex> {
  %m = memref.alloc(%size) : memref<3x?xindex>
  %any = memref.cast %m : memref<3x?xindex> to memref<*xindex>
  return %any : memref<*xindex>
}

func.func @twice(%any: memref<*xindex>) -> (memref<*xindex>, memref<*xindex>) {
  return %any, %any : memref<*xindex>, memref<*xindex>
}

func.func @last_size(%any: memref<*xindex>) -> index {
  %c1 = arith.constant 1 : index
  %rank = memref.rank %any : memref<*xindex>
  %last = arith.subi %rank, %c1 : index
  %size = memref.dim %any, %last : memref<*xindex>
  return %size : index
}

func.func @keep(%cell: memref<memref<*xindex>>, %m: memref<?xindex>) {
  %any = memref.cast %m : memref<?xindex> to memref<*xindex>
  memref.store %any, %cell[] : memref<memref<*xindex>>
  return
}

func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c4 = arith.constant 4 : index
  %c7 = arith.constant 7 : index

  // A descriptor outlives the function that made it.
  // CHECK: 4
  // CHECK-NEXT: 7
  %a = call @make(%c4) : (index) -> memref<*xindex>
  %make = func.constant @make : (index) -> memref<*xindex>
  %b = func.call_indirect %make(%c7) : (index) -> memref<*xindex>
  %c:2 = call @twice(%b) : (memref<*xindex>) -> (memref<*xindex>, memref<*xindex>)
  %size_a = call @last_size(%a) : (memref<*xindex>) -> index
  %size_c = call @last_size(%c#1) : (memref<*xindex>) -> index
  call @show(%size_a) : (index) -> ()
  call @show(%size_c) : (index) -> ()

  // One that is carried to the next trip is not overwritten by that trip's.
  // CHECK-NEXT: 4
  // CHECK-NEXT: 1
  // CHECK-NEXT: 2
  // CHECK-NEXT: 3
  %line = memref.alloca(%c7) : memref<?xindex>
  %last = scf.for %i = %c1 to %c4 step %c1 iter_args(%previous = %a) -> memref<*xindex> {
    %part = memref.subview %line[0] [%i] [1] : memref<?xindex> to memref<?xindex, strided<[1]>>
    %any = memref.cast %part : memref<?xindex, strided<[1]>> to memref<*xindex>
    %size = func.call @last_size(%previous) : (memref<*xindex>) -> index
    func.call @show(%size) : (index) -> ()
    scf.yield %any : memref<*xindex>
  }
  %size_last = call @last_size(%last) : (memref<*xindex>) -> index
  call @show(%size_last) : (index) -> ()

  // Nor does one end with a scope, or with the function that stored it.
  // CHECK-NEXT: 14
  %scoped = memref.alloca_scope -> memref<*xindex> {
    %scratch = memref.alloca(%c4) : memref<?xindex>
    %any = memref.cast %line : memref<?xindex> to memref<*xindex>
    memref.alloca_scope.return %any : memref<*xindex>
  }
  %cell = memref.alloca() : memref<memref<*xindex>>
  call @keep(%cell, %line) : (memref<memref<*xindex>>, memref<?xindex>) -> ()
  %kept = memref.load %cell[] : memref<memref<*xindex>>
  %size_scoped = call @last_size(%scoped) : (memref<*xindex>) -> index
  %size_kept = call @last_size(%kept) : (memref<*xindex>) -> index
  %sum = arith.addi %size_scoped, %size_kept : index
  call @show(%sum) : (index) -> ()

  // CHECK-NEXT: 7
  %is_less = arith.cmpi slt, %size_c, %size_a : index
  %chosen = arith.select %is_less, %a, %b : memref<*xindex>
  %flat = memref.reinterpret_cast %chosen to offset: [0], sizes: [21], strides: [1] : memref<*xindex> to memref<21xindex>
  memref.store %c7, %flat[%c7] : memref<21xindex>
  %ranked = memref.cast %b : memref<*xindex> to memref<3x7xindex>
  %element = memref.load %ranked[%c1, %c0] : memref<3x7xindex>
  call @show(%element) : (index) -> ()

  memref.dealloc %a : memref<*xindex>
  memref.dealloc %c#0 : memref<*xindex>
  return
}
