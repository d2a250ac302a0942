// Expanding a nest and raising it gives the nest back, from loops of `scf`, from branches and from addresses.
// RUN: terrace-opt %s --lower-affine --raise --canonicalize --cse --mlir-print-local-scope | FileCheck %s
// RUN: terrace-opt %s --lower-to=quad --canonicalize --cse --raise --canonicalize --cse \
// RUN:   --mlir-print-local-scope -o %t.mlir
// RUN: FileCheck %s < %t.mlir
// RUN: terrace run --interpret %s | FileCheck %s --check-prefix=RESULT
// RUN: terrace run --interpret %t.mlir | FileCheck %s --check-prefix=RESULT

// CHECK-LABEL: @triangle
// CHECK: affine.for %[[I:.*]] = 0 to %{{.*}} {
// CHECK-NEXT: affine.for %[[J:.*]] = 1 to affine_map<(d0) -> (d0 + 1)>(%[[I]]) {
// CHECK-NEXT: affine.load %{{.*}}[%[[I]], %[[J]] - 1] : memref<?x?xi32>
// CHECK-NEXT: affine.for %[[K:.*]] = 0 to %{{.*}} step 2 iter_args
// CHECK-NEXT: affine.load %{{.*}}[%[[K]], %[[J]]] : memref<?x?xi32>
// CHECK: affine.store %{{.*}}[%[[I]], %[[J]]] : memref<?x?xi32>
func.func @triangle(%n: index, %a: memref<?x?xi32>) {
  affine.for %i = 0 to %n {
    affine.for %j = 1 to affine_map<(i) -> (i + 1)>(%i) {
      %first = affine.load %a[%i, %j - 1] : memref<?x?xi32>
      %sum = affine.for %k = 0 to %n step 2 iter_args(%so_far = %first) -> i32 {
        %x = affine.load %a[%k, %j] : memref<?x?xi32>
        %next = arith.addi %so_far, %x : i32
        affine.yield %next : i32
      }
      affine.store %sum, %a[%i, %j] : memref<?x?xi32>
    }
  }
  return
}

memref.global "private" @numbers : memref<3x3xi32> = dense<[[1, 2, 3], [4, 5, 6], [7, 8, 9]]>

func.func @main() {
  %n = arith.constant 3 : index
  %fixed = memref.get_global @numbers : memref<3x3xi32>
  %a = memref.cast %fixed : memref<3x3xi32> to memref<?x?xi32>
  call @triangle(%n, %a) : (index, memref<?x?xi32>) -> ()
  %corner = affine.load %a[2, 2] : memref<?x?xi32>
  // RESULT: 29
  vector.print %corner : i32
  return
}
