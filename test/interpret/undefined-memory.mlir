// Misuse of memory is reported where it happens, with notes on the allocation.

// RUN: split-file --leading-lines %s %t
// RUN: not terrace run --interpret %t/index.mlir 2>&1 | FileCheck %t/index.mlir
// RUN: not terrace run --interpret %t/view.mlir 2>&1 | FileCheck %t/view.mlir
// RUN: not terrace run --interpret %t/after-free.mlir 2>&1 | FileCheck %t/after-free.mlir
// RUN: not terrace run --interpret %t/long-after-free.mlir 2>&1 | FileCheck %t/long-after-free.mlir
// RUN: not terrace run --interpret %t/after-return.mlir 2>&1 | FileCheck %t/after-return.mlir
// RUN: not terrace run --interpret %t/after-restore.mlir 2>&1 | FileCheck %t/after-restore.mlir
// RUN: not terrace run --interpret %t/stored-pointer.mlir 2>&1 | FileCheck %t/stored-pointer.mlir
// RUN: not terrace run --interpret %t/double-free.mlir 2>&1 | FileCheck %t/double-free.mlir
// RUN: not terrace run --interpret %t/free-stack.mlir 2>&1 | FileCheck %t/free-stack.mlir
// RUN: not terrace run --interpret %t/free-inside.mlir 2>&1 | FileCheck %t/free-inside.mlir
// RUN: not terrace run --interpret %t/uninitialised.mlir 2>&1 | FileCheck %t/uninitialised.mlir
// RUN: not terrace run --interpret %t/in-utility.mlir 2>&1 | FileCheck %t/in-utility.mlir
// RUN: not terrace run --interpret %t/constant.mlir 2>&1 | FileCheck %t/constant.mlir
// RUN: not terrace run --interpret %t/null.mlir 2>&1 | FileCheck %t/null.mlir
// RUN: not terrace run --interpret %t/misaligned.mlir 2>&1 | FileCheck %t/misaligned.mlir
// RUN: not terrace run --interpret %t/overlap.mlir 2>&1 | FileCheck %t/overlap.mlir
// RUN: not terrace run --interpret %t/realloc.mlir 2>&1 | FileCheck %t/realloc.mlir

//--- index.mlir
// CHECK: :[[@LINE+5]]:{{[0-9]+}}: error: undefined behaviour: index 3 is out of bounds for dimension 1, whose size is 3
// CHECK: :[[@LINE+8]]:{{[0-9]+}}: note: allocated here
// CHECK: :[[@LINE+9]]:{{[0-9]+}}: note: in '@read', called from here
func.func @read(%a: memref<2x3xi32>, %j: index) -> i32 {
  %c0 = arith.constant 0 : index
  %x = memref.load %a[%c0, %j] : memref<2x3xi32>
  return %x : i32
}
func.func @main() {
  %a = memref.alloc() : memref<2x3xi32>
  %c3 = arith.constant 3 : index
  %x = call @read(%a, %c3) : (memref<2x3xi32>, index) -> i32
  return
}

//--- view.mlir
// CHECK: :[[@LINE+7]]:{{[0-9]+}}: error: undefined behaviour: writing 4 bytes at offset 8 is out of bounds for an allocation of 8 bytes
// CHECK: :[[@LINE+2]]:{{[0-9]+}}: note: allocated here
func.func @main() {
  %a = memref.alloc() : memref<2xi32>
  %wide = memref.reinterpret_cast %a to offset: [0], sizes: [4], strides: [1] : memref<2xi32> to memref<4xi32>
  %c2 = arith.constant 2 : index
  %x = arith.constant 1 : i32
  memref.store %x, %wide[%c2] : memref<4xi32>
  return
}

//--- after-free.mlir
// CHECK: :[[@LINE+6]]:{{[0-9]+}}: error: undefined behaviour: reading memory that has been freed
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: note: allocated here
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: note: freed here
func.func @main() {
  %a = memref.alloc() : memref<f32>
  memref.dealloc %a : memref<f32>
  %x = memref.load %a[] : memref<f32>
  return
}

//--- long-after-free.mlir
// CHECK: :[[@LINE+11]]:{{[0-9]+}}: error: undefined behaviour: writing memory whose lifetime is over
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %many = arith.constant 10000 : index
  %a = memref.alloc() : memref<index>
  memref.dealloc %a : memref<index>
  scf.for %i = %c0 to %many step %c1 {
    %b = memref.alloc() : memref<index>
    memref.dealloc %b : memref<index>
  }
  memref.store %c0, %a[] : memref<index>
  return
}

//--- after-return.mlir
// CHECK: :[[@LINE+9]]:{{[0-9]+}}: error: undefined behaviour: reading stack memory whose scope has ended
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: note: allocated here
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: note: its scope ended here
func.func @local() -> memref<i32> {
  %a = memref.alloca() : memref<i32>
  return %a : memref<i32>
}
func.func @main() {
  %a = call @local() : () -> memref<i32>
  %x = memref.load %a[] : memref<i32>
  return
}

//--- after-restore.mlir
// CHECK: :[[@LINE+7]]:{{[0-9]+}}: error: undefined behaviour: reading stack memory whose scope has ended
// CHECK: :[[@LINE+5]]:{{[0-9]+}}: note: its scope ended here
func.func @main() {
  %c4 = arith.constant 4 : index
  %mark = quad.stack_save
  %slot = quad.slot %c4 align 4
  quad.stack_restore %mark
  %x = quad.load %slot : i32
  return
}

//--- stored-pointer.mlir
// CHECK: :[[@LINE+10]]:{{[0-9]+}}: error: undefined behaviour: writing memory that has been freed
// CHECK: :[[@LINE+6]]:{{[0-9]+}}: note: freed here
func.func @main() {
  %c8 = arith.constant 8 : index
  %cell = quad.slot %c8 align 8
  %block = quad.alloc %c8 align 8
  quad.store %block, %cell : !quad.ptr
  quad.free %block
  %reuse = quad.alloc %c8 align 8
  %stale = quad.load %cell : !quad.ptr
  quad.store %c8, %stale : index
  return
}

//--- double-free.mlir
// CHECK: :[[@LINE+5]]:{{[0-9]+}}: error: undefined behaviour: memory is freed twice
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: note: freed here
func.func @main() {
  %a = memref.alloc() : memref<f32>
  memref.dealloc %a : memref<f32>
  memref.dealloc %a : memref<f32>
  return
}

//--- free-stack.mlir
// CHECK: :[[@LINE+4]]:{{[0-9]+}}: error: undefined behaviour: freeing stack memory
// CHECK: :[[@LINE+2]]:{{[0-9]+}}: note: allocated here
func.func @main() {
  %a = memref.alloca() : memref<f32>
  memref.dealloc %a : memref<f32>
  return
}

//--- free-inside.mlir
// CHECK: :[[@LINE+5]]:{{[0-9]+}}: error: undefined behaviour: freeing an address that is not the start of its allocation
func.func @main() {
  %c8 = arith.constant 8 : index
  %block = quad.alloc %c8 align 8
  %end = quad.offset %block + %c8
  quad.free %end
  return
}

//--- uninitialised.mlir
// CHECK: :[[@LINE+6]]:{{[0-9]+}}: error: undefined behaviour: reading uninitialised memory
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: note: allocated here
func.func @main() {
  %a = memref.alloc() : memref<f32>
  %b = memref.alloc() : memref<f32>
  memref.copy %a, %b : memref<f32> to memref<f32>
  %x = memref.load %b[] : memref<f32>
  return
}

//--- in-utility.mlir
// CHECK: :[[@LINE+6]]:{{[0-9]+}}: error: undefined behaviour: reading uninitialised memory
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: note: allocated here
func.func private @printMemrefF32(memref<*xf32>)
func.func @main() {
  %a = memref.alloc() : memref<2xf32>
  %any = memref.cast %a : memref<2xf32> to memref<*xf32>
  call @printMemrefF32(%any) : (memref<*xf32>) -> ()
  return
}

//--- constant.mlir
// CHECK: :[[@LINE+6]]:{{[0-9]+}}: error: undefined behaviour: writing to a constant global
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: note: defined here
memref.global constant @fixed : memref<i32> = dense<1>
func.func @main() {
  %a = memref.get_global @fixed : memref<i32>
  %x = arith.constant 2 : i32
  memref.store %x, %a[] : memref<i32>
  return
}

//--- null.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: undefined behaviour: reading through a null pointer
func.func @main() {
  %null = quad.null
  %x = quad.load %null : i8
  return
}

//--- misaligned.mlir
// CHECK: :[[@LINE+6]]:{{[0-9]+}}: error: undefined behaviour: the address is not a multiple of 4
func.func @main() {
  %c2 = arith.constant 2 : index
  %c8 = arith.constant 8 : index
  %slot = quad.slot %c8 align 8
  %odd = quad.offset %slot + %c2
  %x = quad.load %odd : i32
  return
}

//--- overlap.mlir
// CHECK: :[[@LINE+7]]:{{[0-9]+}}: error: undefined behaviour: the ranges of a 'disjoint' copy overlap
func.func @main() {
  %c2 = arith.constant 2 : index
  %c4 = arith.constant 4 : index
  %c8 = arith.constant 8 : index
  %slot = quad.slot %c8 align 8
  %later = quad.offset %slot + %c2
  quad.copy disjoint %slot to %later size %c4
  return
}

//--- realloc.mlir
// CHECK: :[[@LINE+10]]:{{[0-9]+}}: error: undefined behaviour: passing on memory that has been freed
// CHECK: :[[@LINE+7]]:{{[0-9]+}}: note: allocated here
// CHECK: :[[@LINE+7]]:{{[0-9]+}}: note: freed here
func.func private @malloc(i64) -> !quad.ptr
func.func private @realloc(!quad.ptr, i64) -> !quad.ptr
func.func private @strlen(!quad.ptr) -> i64
func.func @main() {
  %c8 = arith.constant 8 : i64
  %old = call @malloc(%c8) : (i64) -> !quad.ptr
  %new = call @realloc(%old, %c8) : (!quad.ptr, i64) -> !quad.ptr
  %length = call @strlen(%old) : (!quad.ptr) -> i64
  return
}
