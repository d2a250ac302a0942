// RUN: terrace-opt %s --dead-stores --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run -O0 %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --canonicalize --dead-stores -o %t.low.mlir
// RUN: terrace run --interpret %t.low.mlir | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @both_ways
// CHECK-NEXT: scf.if
// REMARK: remark: erased a store that nothing reads
func.func @both_ways(%m: memref<4xi32>, %i: index, %side: i1, %x: i32, %y: i32) {
  memref.store %y, %m[%i] : memref<4xi32>
  scf.if %side {
    memref.store %x, %m[%i] : memref<4xi32>
  } else {
    affine.store %x, %m[symbol(%i)] : memref<4xi32>
  }
  return
}

// The subscript is another one by the time the first store comes round again.
// CHECK-LABEL: func @next_trip
// CHECK-COUNT-2: memref.store
func.func @next_trip(%m: memref<4xi32>, %x: i32, %y: i32) {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %c3 = arith.constant 3 : index
  cf.br ^loop(%c0 : index)
^loop(%i: index):
  memref.store %x, %m[%i] : memref<4xi32>
  %more = arith.cmpi slt, %i, %c3 : index
  cf.cond_br %more, ^again, ^done
^again:
  memref.store %y, %m[%i] : memref<4xi32>
  %next = arith.addi %i, %c1 : index
  cf.br ^loop(%next : index)
^done:
  return
}

// CHECK-LABEL: func @read_through_another_name
// CHECK-COUNT-2: affine.store
// REMARK: remark: kept a store that 'affine.load' may read
func.func @read_through_another_name(%m: memref<4xi32>, %other: memref<4xi32>, %x: i32, %y: i32) -> i32 {
  affine.store %x, %m[0] : memref<4xi32>
  %seen = affine.load %other[0] : memref<4xi32>
  affine.store %y, %m[0] : memref<4xi32>
  return %seen : i32
}

// CHECK-LABEL: func @bytes
// CHECK: quad.alloc
// CHECK-NEXT: quad.store %arg0
// CHECK-NEXT: quad.store %arg1
// CHECK-NEXT: quad.load
// CHECK-NEXT: quad.free
func.func @bytes(%word: i32, %byte: i8) -> i32 {
  %c4 = arith.constant 4 : index
  %p = quad.alloc %c4 align 4
  quad.store %byte, %p : i8
  quad.store %word, %p : i32
  quad.store %byte, %p : i8
  %mixed = quad.load %p : i32
  quad.store %word, %p : i32
  quad.free %p
  return %mixed : i32
}

func.func @main() {
  %c1 = arith.constant 1 : index
  %true = arith.constant true
  %x = arith.constant 257 : i32
  %y = arith.constant 9 : i32
  %byte = arith.constant 2 : i8
  %m = memref.alloca() : memref<4xi32>
  call @next_trip(%m, %x, %y) : (memref<4xi32>, i32, i32) -> ()
  call @both_ways(%m, %c1, %true, %x, %y) : (memref<4xi32>, index, i1, i32, i32) -> ()
  %seen = call @read_through_another_name(%m, %m, %x, %y) : (memref<4xi32>, memref<4xi32>, i32, i32) -> i32
  // OUT: 257
  vector.print %seen : i32
  %all = affine.vector_load %m[0] : memref<4xi32>, vector<4xi32>
  // OUT-NEXT: ( 9, 257, 9, 257 )
  vector.print %all : vector<4xi32>
  %mixed = call @bytes(%x, %byte) : (i32, i8) -> i32
  // OUT-NEXT: 258
  vector.print %mixed : i32
  return
}
