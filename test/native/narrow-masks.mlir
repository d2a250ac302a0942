// Where the processor cannot mask such lanes, a full mask gets a plain access and any other a loop.
// RUN: terrace build %s -o %t && %t | FileCheck %s
// RUN: terrace build -O3 %s -o %t && %t | FileCheck %s
// RUN: terrace run --interpret %s | FileCheck %s
// RUN: terrace build -O0 --emit=llvm %s -o - | FileCheck %s --check-prefix=CODE
// CODE-NOT: llvm.masked
// CODE: llvm.cttz

func.func @increment(%a: memref<?xi8>, %on: vector<8xi1>) attributes {no_inline} {
  %first = arith.constant 0 : index
  %ones = arith.constant dense<1> : vector<8xi8>
  %otherwise = arith.constant dense<-1> : vector<8xi8>
  %old = vector.maskedload %a[%first], %on, %otherwise : memref<?xi8>, vector<8xi1>, vector<8xi8> into vector<8xi8>
  vector.print %old : vector<8xi8>
  %new = arith.addi %old, %ones : vector<8xi8>
  vector.maskedstore %a[%first], %on, %new : memref<?xi8>, vector<8xi1>, vector<8xi8>
  return
}

func.func @main() {
  %first = arith.constant 0 : index
  %size = arith.constant 8 : index
  %a = memref.alloc(%size) : memref<?xi8>
  %start = arith.constant dense<[10, 20, 30, 40, 50, 60, 70, 80]> : vector<8xi8>
  vector.store %start, %a[%first] : memref<?xi8>, vector<8xi8>
  %some = arith.constant dense<[true, false, false, true, true, false, false, true]> : vector<8xi1>
  %none = arith.constant dense<false> : vector<8xi1>
  %all = arith.constant dense<true> : vector<8xi1>
  // CHECK: ( 10, -1, -1, 40, 50, -1, -1, 80 )
  call @increment(%a, %some) : (memref<?xi8>, vector<8xi1>) -> ()
  // CHECK-NEXT: ( -1, -1, -1, -1, -1, -1, -1, -1 )
  call @increment(%a, %none) : (memref<?xi8>, vector<8xi1>) -> ()
  // CHECK-NEXT: ( 11, 20, 30, 41, 51, 60, 70, 81 )
  call @increment(%a, %all) : (memref<?xi8>, vector<8xi1>) -> ()
  // CHECK-NEXT: ( 12, -1, -1, 42, 52, -1, -1, 82 )
  call @increment(%a, %some) : (memref<?xi8>, vector<8xi1>) -> ()
  return
}
