// RUN: terrace-opt %s --privatize --mlir-print-local-scope --remarks --validate-each --validate-trials=16 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --scalar-expansion --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=EXPAND
// RUN: terrace-opt %s --contract-array --mlir-print-local-scope --validate-each --validate-trials=16 | FileCheck %s --check-prefix=CONTRACT

!grid = memref<4x8xi32>

// CHECK-LABEL: @read_afterwards
// CHECK: memref.alloca
// CHECK-NEXT: affine.for %{{.*}} = 0 to 7
// CHECK-NEXT: memref.alloca
// EXPAND-LABEL: @read_afterwards
// EXPAND: %[[ALL:.*]] = memref.alloc() : memref<7xi32>
// EXPAND: affine.for %[[I:.*]] = 0 to 7
// EXPAND: affine.load %[[ALL]][%[[I]]]
// EXPAND: memref.dealloc %[[ALL]]
func.func @read_afterwards(%a: !grid) -> i32 {
  %t = memref.alloca() : memref<i32>
  affine.for %i = 0 to 8 {
    %x = affine.load %a[0, %i] : !grid
    affine.store %x, %t[] : memref<i32>
    %y = affine.load %t[] : memref<i32>
    affine.store %y, %a[1, %i] : !grid
  }
  %last = affine.load %t[] : memref<i32>
  return %last : i32
}

// EXPAND-LABEL: @bytes
// EXPAND: memref.alloc(%{{.*}}) : memref<?xi8>
func.func @bytes(%from: i8, %to: i8, %by: i8) {
  %t = memref.alloca() : memref<i8>
  scf.for %i = %from to %to step %by : i8 {
    memref.store %i, %t[] : memref<i8>
    %x = memref.load %t[] : memref<i8>
    vector.print %x : i8
  }
  return
}

// CHECK-LABEL: @scratch_row
// CHECK-NEXT: affine.for
// CHECK-NEXT: memref.alloca() : memref<4x8xi32>
// CONTRACT-LABEL: @scratch_row
// CONTRACT-NEXT: affine.for
// CONTRACT-NEXT: memref.alloca() : memref<8xi32>
// CONTRACT-NOT: memref.dealloc
// CONTRACT: return
func.func @scratch_row(%a: !grid) {
  %t = memref.alloc() : !grid
  affine.for %r = 0 to 4 {
    affine.for %c = 0 to 8 {
      %x = affine.load %a[%r, %c] : !grid
      affine.store %x, %t[%r, %c] : !grid
    }
    affine.for %c = 0 to 8 {
      %x = affine.load %t[%r, 7 - %c] : !grid
      affine.store %x, %a[%r, %c] : !grid
    }
  }
  memref.dealloc %t : !grid
  return
}

// Each cell keeps its value from one round to the next.
// CONTRACT-LABEL: @kept
// CONTRACT-NEXT: memref.alloca() : memref<4xi32>
func.func @kept(%x: i32) {
  // SAYS: [[#@LINE+1]]:8: remark: not applied: a trip may read what it has not written
  %t = memref.alloca() : memref<4xi32>
  affine.for %round = 0 to 2 {
    affine.for %i = 0 to 4 {
      affine.if affine_set<(round) : (round == 0)>(%round) {
        %n = arith.index_cast %i : index to i32
        affine.store %n, %t[%i] : memref<4xi32>
      }
      %y = affine.load %t[%i] : memref<4xi32>
      vector.print %y : i32
    }
  }
  return
}
// SAYS: could not exercise 0
