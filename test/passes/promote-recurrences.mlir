// RUN: terrace-opt %s --lower-to=quad --canonicalize --cse --simplify-cfg --promote --remarks --validate-each -o %t 2>%t.remarks
// RUN: FileCheck %s --check-prefix=REMARK --implicit-check-not='trip before' < %t.remarks
// RUN: terrace run --interpret %t | FileCheck %s
// RUN: %check-run %s

func.func @prefix_sums(%a: memref<4xi32>, %b: memref<4xi32>, %n: index) {
  affine.for %i = 1 to %n {
    // REMARK: recurrences.mlir:[[@LINE+1]]:13: remark: carried in a register from the store of the trip before
    %last = affine.load %a[%i - 1] : memref<4xi32>
    %x = affine.load %b[%i] : memref<4xi32>
    %sum = arith.addi %last, %x : i32
    affine.store %sum, %a[%i] : memref<4xi32>
  }
  return
}

// The second store may overwrite the first.
func.func @overwritten(%a: memref<4xi32>, %b: memref<4xi32>, %n: index) {
  affine.for %i = 1 to %n {
    %last = affine.load %a[%i - 1] : memref<4xi32>
    %twice = arith.addi %last, %last : i32
    affine.store %twice, %a[%i] : memref<4xi32>
    affine.store %last, %b[%i] : memref<4xi32>
  }
  return
}

// This reads what was stored two trips before.
func.func @further_back(%a: memref<4xi32>, %n: index) {
  affine.for %i = 2 to %n {
    %earlier = affine.load %a[%i - 2] : memref<4xi32>
    affine.store %earlier, %a[%i] : memref<4xi32>
  }
  return
}

func.func @main() {
  %zero = arith.constant 0 : index
  %four = arith.constant 4 : index
  %start = arith.constant dense<[1, 2, 3, 4]> : vector<4xi32>
  %m = memref.alloca() : memref<4xi32>
  call @prefix_sums(%m, %m, %zero) : (memref<4xi32>, memref<4xi32>, index) -> ()
  vector.store %start, %m[%zero] : memref<4xi32>, vector<4xi32>
  call @prefix_sums(%m, %m, %four) : (memref<4xi32>, memref<4xi32>, index) -> ()
  %sums = vector.load %m[%zero] : memref<4xi32>, vector<4xi32>
  // CHECK: ( 1, 3, 6, 10 )
  vector.print %sums : vector<4xi32>
  call @overwritten(%m, %m, %four) : (memref<4xi32>, memref<4xi32>, index) -> ()
  %ones = vector.load %m[%zero] : memref<4xi32>, vector<4xi32>
  // CHECK-NEXT: ( 1, 1, 1, 1 )
  vector.print %ones : vector<4xi32>
  return
}
