// Loveman's second example: `D = A * B + C`, written with three matrix procedures and two temporaries, ends as
// one nest with none.

// RUN: terrace-opt %s --inline --affine-loop-fusion --contract-array --affine-scalrep --mem2reg --canonicalize \
// RUN:   --validate-each -o %t
// RUN: FileCheck %s --check-prefix=SHAPE < %t
// RUN: terrace run --interpret %s | FileCheck %s
// RUN: terrace run --interpret %t | FileCheck %s
// RUN: terrace run %t | FileCheck %s

!matrix = memref<?x?xi32>

func.func private @times(%x: !matrix, %y: !matrix, %n: index) -> !matrix {
  %z = memref.alloc(%n, %n) : !matrix
  %zero = arith.constant 0 : i32
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      affine.store %zero, %z[%i, %j] : !matrix
      affine.for %k = 0 to %n {
        %p = affine.load %x[%i, %k] : !matrix
        %q = affine.load %y[%k, %j] : !matrix
        %product = arith.muli %p, %q : i32
        %old = affine.load %z[%i, %j] : !matrix
        %sum = arith.addi %old, %product : i32
        affine.store %sum, %z[%i, %j] : !matrix
      }
    }
  }
  return %z : !matrix
}

func.func private @plus(%x: !matrix, %y: !matrix, %n: index) -> !matrix {
  %z = memref.alloc(%n, %n) : !matrix
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %p = affine.load %x[%i, %j] : !matrix
      %q = affine.load %y[%i, %j] : !matrix
      %sum = arith.addi %p, %q : i32
      affine.store %sum, %z[%i, %j] : !matrix
    }
  }
  return %z : !matrix
}

func.func private @assign(%to: !matrix, %from: !matrix, %n: index) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %p = affine.load %from[%i, %j] : !matrix
      affine.store %p, %to[%i, %j] : !matrix
    }
  }
  return
}

// SHAPE-LABEL: func.func @multiply_add(
// SHAPE-NOT:  memref.
// SHAPE:      affine.for %[[I:.*]] = 0 to
// SHAPE-NEXT:   affine.for %[[J:.*]] = 0 to
// SHAPE-NEXT:     %[[DOT:.*]] = affine.for %[[K:.*]] = 0 to {{.*}} iter_args
// SHAPE-NEXT:       affine.load %arg0[%[[I]], %[[K]]]
// SHAPE-NEXT:       affine.load %arg1[%[[K]], %[[J]]]
// SHAPE-NEXT:       arith.muli
// SHAPE-NEXT:       arith.addi
// SHAPE-NEXT:       affine.yield
// SHAPE-NEXT:     }
// SHAPE-NEXT:     %[[C:.*]] = affine.load %arg2[%[[I]], %[[J]]]
// SHAPE-NEXT:     %[[SUM:.*]] = arith.addi %[[DOT]], %[[C]]
// SHAPE-NEXT:     affine.store %[[SUM]], %arg3[%[[I]], %[[J]]]
// SHAPE-NEXT:   }
// SHAPE-NEXT: }
// SHAPE-NEXT: return
func.func @multiply_add(%a: !matrix, %b: !matrix, %c: !matrix, %d: !matrix, %n: index) attributes {no_inline} {
  fact.disjoint %a, %b, %c, %d : !matrix, !matrix, !matrix, !matrix
  %product = call @times(%a, %b, %n) : (!matrix, !matrix, index) -> !matrix
  %sum = call @plus(%product, %c, %n) : (!matrix, !matrix, index) -> !matrix
  call @assign(%d, %sum, %n) : (!matrix, !matrix, index) -> ()
  memref.dealloc %product : !matrix
  memref.dealloc %sum : !matrix
  return
}

memref.global @a : memref<2x2xi32> = dense<[[1, 2], [3, 4]]>
memref.global @b : memref<2x2xi32> = dense<[[5, 6], [7, 8]]>
memref.global @c : memref<2x2xi32> = dense<[[100, 200], [300, 400]]>

func.func private @printMemrefI32(memref<*xi32>)

func.func @main() {
  %n = arith.constant 2 : index
  %fixed_a = memref.get_global @a : memref<2x2xi32>
  %fixed_b = memref.get_global @b : memref<2x2xi32>
  %fixed_c = memref.get_global @c : memref<2x2xi32>
  %a = memref.cast %fixed_a : memref<2x2xi32> to !matrix
  %b = memref.cast %fixed_b : memref<2x2xi32> to !matrix
  %c = memref.cast %fixed_c : memref<2x2xi32> to !matrix
  %d = memref.alloca(%n, %n) : !matrix
  call @multiply_add(%a, %b, %c, %d, %n) : (!matrix, !matrix, !matrix, !matrix, index) -> ()
  %shown = memref.cast %d : !matrix to memref<*xi32>
  // CHECK: [119, 222]
  // CHECK-NEXT: [343, 450]
  call @printMemrefI32(%shown) : (memref<*xi32>) -> ()
  return
}
