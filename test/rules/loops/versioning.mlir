// RUN: terrace-opt %s --loop-interchange --loop-interchange --affine-loop-tile=tile-size=2 --affine-parallelize --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --loop-interchange --affine-loop-tile=tile-size=2 -o %t.mlir
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=OUT
// RUN: terrace run -O0 %t.mlir | FileCheck %s --check-prefix=OUT

!backwards = memref<3x2xi32, strided<[-2, -1], offset: ?>>
!forwards = memref<3x2xi32, strided<[2, 1], offset: ?>>

// Every rule shares one test and one fallback.
// CHECK-LABEL: @copy
// CHECK-COUNT-2: memref.extract_aligned_pointer_as_index
// CHECK: scf.if
// CHECK-NEXT: fact.disjoint %arg0, %arg1
// CHECK-NOT: scf.if
// CHECK-COUNT-4: affine.parallel
// CHECK: } else {
// CHECK-NEXT: affine.for %{{.*}} = 0 to 2 {
// CHECK-NEXT: affine.for %{{.*}} = 0 to 3 {
// CHECK-NOT: scf.if
// CHECK: } {terrace.versioned}
// CHECK-NEXT: return
func.func @copy(%from: !backwards, %to: !forwards) {
  affine.for %c = 0 to 2 {
    affine.for %r = 0 to 3 {
      %x = affine.load %from[%r, %c] : !backwards
      affine.store %x, %to[%r, %c] : !forwards
    }
  }
  return
}

memref.global "private" @cells : memref<12xi32> = dense<[0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]>

// The source runs backwards and ends inside the target.
func.func @main() {
  %cells = memref.get_global @cells : memref<12xi32>
  %back = memref.reinterpret_cast %cells to offset: [8], sizes: [3, 2], strides: [-2, -1] : memref<12xi32> to memref<3x2xi32, strided<[-2, -1], offset: 8>>
  %front = memref.reinterpret_cast %cells to offset: [1], sizes: [3, 2], strides: [2, 1] : memref<12xi32> to memref<3x2xi32, strided<[2, 1], offset: 1>>
  %from = memref.cast %back : memref<3x2xi32, strided<[-2, -1], offset: 8>> to !backwards
  %to = memref.cast %front : memref<3x2xi32, strided<[2, 1], offset: 1>> to !forwards
  call @copy(%from, %to) : (!backwards, !forwards) -> ()
  %c1 = arith.constant 1 : index
  %copied = vector.load %cells[%c1] : memref<12xi32>, vector<6xi32>
  // OUT: ( 8, 7, 6, 4, 4, 6 )
  vector.print %copied : vector<6xi32>
  return
}
// SAYS: could not exercise 0
