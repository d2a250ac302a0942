// RUN: terrace-opt %s --gvn --remarks -o %t.mlir 2> %t.remarks
// RUN: FileCheck %s < %t.mlir
// RUN: FileCheck %s --check-prefix=REMARK < %t.remarks
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT --match-full-lines
// RUN: terrace-opt %s --lower-to=quad --gvn | terrace run --interpret - | FileCheck %s --check-prefix=OUT --match-full-lines

// CHECK-LABEL: func @twins
// CHECK: %[[R:.*]] = scf.for {{.*}} -> (i32)
// CHECK-NEXT: arith.addi %{{[^ ]*}}, %{{[^ ]*}} overflow<nuw> : i32
// CHECK-NEXT: scf.yield
// CHECK: arith.addi %[[R]], %[[R]]
// REMARK: merged with a value that is always equal
func.func @twins(%n: i32) -> i32 {
  %c0 = arith.constant 0 : i32
  %c1 = arith.constant 1 : i32
  %r:2 = scf.for %i = %c0 to %n step %c1 iter_args(%a = %c0, %b = %c0) -> (i32, i32) : i32 {
    %x = arith.addi %a, %i overflow<nsw, nuw> : i32
    %y = arith.addi %i, %b overflow<nuw> : i32
    scf.yield %x, %y : i32, i32
  }
  %s = arith.addi %r#0, %r#1 : i32
  return %s : i32
}

// The first two arguments change places but stay equal. The third only starts equal.
// CHECK-LABEL: func @irreducible
// CHECK: ^bb1(%{{[^ ]*}}: i32, %{{[^ ]*}}: i32):
// CHECK: ^bb2(%{{[^ ]*}}: i32, %{{[^ ]*}}: i32):
func.func @irreducible(%c: i1, %x: i32, %n: i32) -> i32 {
  cf.cond_br %c, ^left(%x, %x, %x : i32, i32, i32), ^right(%x, %x, %x : i32, i32, i32)
^left(%a: i32, %b: i32, %k: i32):
  %a2 = arith.addi %a, %x : i32
  %b2 = arith.addi %b, %x : i32
  %k2 = arith.addi %k, %k : i32
  cf.br ^right(%b2, %a2, %k2 : i32, i32, i32)
^right(%p: i32, %q: i32, %l: i32):
  %more = arith.cmpi slt, %p, %n : i32
  cf.cond_br %more, ^left(%p, %q, %l : i32, i32, i32), ^end
^end:
  %s = arith.addi %q, %l : i32
  return %s : i32
}

// The result of the choice stands for the last product, so nothing behind it may promise more.
// CHECK-LABEL: func @joined
// CHECK-NOT: overflow
// CHECK: return
func.func @joined(%c: i1, %x: i8) -> i8 {
  %r = scf.if %c -> i8 {
    %s = arith.addi %x, %x overflow<nsw> : i8
    %p = arith.muli %s, %x : i8
    scf.yield %p : i8
  } else {
    %s = arith.addi %x, %x : i8
    %p = arith.muli %s, %x : i8
    scf.yield %p : i8
  }
  %s = arith.addi %x, %x : i8
  %p = arith.muli %s, %x : i8
  return %p : i8
}

// CHECK-LABEL: func @floats
// CHECK-NEXT: %[[S:.*]] = arith.addf %arg0, %arg0 fastmath<nsz> : f32
// CHECK-NEXT: return %[[S]], %[[S]]
func.func @floats(%x: f32) -> (f32, f32) {
  %a = arith.addf %x, %x fastmath<nnan,nsz> : f32
  %b = arith.addf %x, %x fastmath<ninf,nsz> : f32
  return %a, %b : f32, f32
}

// CHECK-LABEL: func @memory
// CHECK-NOT: memref.load
// CHECK: memref.store %{{.*}}, %arg1
// CHECK-NEXT: memref.load %arg0
// CHECK-NOT: memref.load
// CHECK: return
func.func @memory(%a: memref<4xi32>, %b: memref<4xi32>, %i: index, %x: i32) -> i32 {
  %own = memref.alloca() : memref<4xi32>
  memref.store %x, %a[%i] : memref<4xi32>
  affine.for %j = 0 to 4 {
    affine.store %x, %own[%j] : memref<4xi32>
  }
  %stored = memref.load %a[%i] : memref<4xi32>
  %twice = arith.addi %stored, %stored : i32
  memref.store %twice, %b[%i] : memref<4xi32>
  %changed = memref.load %a[%i] : memref<4xi32>
  memref.store %x, %own[%i] : memref<4xi32>
  %again = memref.load %a[%i] : memref<4xi32>
  %s = arith.addi %changed, %again : i32
  return %s : i32
}

// The store is beside the load on its own trip, but it is what the next trip loads.
// CHECK-LABEL: func @next_trip
// CHECK: affine.for
// CHECK-NEXT: affine.load
func.func @next_trip(%a: memref<4xi32>) {
  affine.for %i = 0 to 3 {
    %v = affine.load %a[%i] : memref<4xi32>
    affine.store %v, %a[%i + 1] : memref<4xi32>
  }
  return
}

memref.global "private" @cells : memref<4xi32> = dense<[1, 2, 3, 4]>

func.func @main() {
  %c1 = arith.constant 1 : i32
  %c5 = arith.constant 5 : i32
  %big = arith.constant 65 : i8
  %three = arith.constant 3 : index
  %true = arith.constant true
  // OUT: 20
  %twins = call @twins(%c5) : (i32) -> i32
  vector.print %twins : i32
  // OUT-NEXT: 21
  %sum = call @irreducible(%true, %c1, %c5) : (i1, i32, i32) -> i32
  vector.print %sum : i32
  // OUT-NEXT: 2
  %wrapped = call @joined(%true, %big) : (i1, i8) -> i8
  vector.print %wrapped : i8
  // OUT-NEXT: 20
  %cells = memref.get_global @cells : memref<4xi32>
  %loaded = call @memory(%cells, %cells, %three, %c5) : (memref<4xi32>, memref<4xi32>, index, i32) -> i32
  vector.print %loaded : i32
  // OUT-NEXT: 1
  call @next_trip(%cells) : (memref<4xi32>) -> ()
  %last = memref.load %cells[%three] : memref<4xi32>
  vector.print %last : i32
  return
}
