// Loveman's first example: a general product, applied to a diagonal matrix, ends as a double loop.

// RUN: terrace-opt %s --inline --use-asserted-contents --expand-conditional-forwards --canonicalize \
// RUN:   --affine-scalrep --canonicalize --loop-remove-pinned --decide-conditionals --affine-scalrep --canonicalize \
// RUN:   --validate-each -o %t
// RUN: FileCheck %s --check-prefix=SHAPE < %t
// RUN: terrace run --interpret %s | FileCheck %s
// RUN: terrace run --interpret %t | FileCheck %s
// RUN: terrace run %t | FileCheck %s

!matrix = memref<?x?xi32>
#diagonal = affine_set<(i, j) : (i - j == 0)>

func.func private @multiply(%x: !matrix, %y: !matrix, %z: !matrix, %l: index, %m: index, %n: index) {
  %zero = arith.constant 0 : i32
  affine.for %i = 0 to %l {
    affine.for %j = 0 to %n {
      affine.store %zero, %z[%i, %j] : !matrix
      affine.for %k = 0 to %m {
        %p = affine.load %x[%i, %k] : !matrix
        %q = affine.load %y[%k, %j] : !matrix
        %product = arith.muli %p, %q : i32
        %old = affine.load %z[%i, %j] : !matrix
        %sum = arith.addi %old, %product : i32
        affine.store %sum, %z[%i, %j] : !matrix
      }
    }
  }
  return
}

// SHAPE-LABEL: func.func @scale_rows(
// SHAPE-SAME:    %[[A:[a-z0-9]+]]: memref<?x?xi32>, %[[B:[a-z0-9]+]]: memref<?x?xi32>, %[[C:[a-z0-9]+]]: memref
// SHAPE:      fact.contents
// SHAPE-NEXT: affine.for %[[I:.*]] = 0 to
// SHAPE-NEXT:   affine.for %[[J:.*]] = 0 to
// SHAPE-NEXT:     %[[P:.*]] = affine.load %[[A]][%[[I]], %[[I]]]
// SHAPE-NEXT:     %[[Q:.*]] = affine.load %[[B]][%[[I]], %[[J]]]
// SHAPE-NEXT:     %[[PRODUCT:.*]] = arith.muli %[[P]], %[[Q]]
// SHAPE-NEXT:     affine.store %[[PRODUCT]], %[[C]][%[[I]], %[[J]]]
// SHAPE-NEXT:   }
// SHAPE-NEXT: }
// SHAPE-NEXT: return
func.func @scale_rows(%a: !matrix, %b: !matrix, %c: !matrix, %m: index, %n: index) attributes {no_inline} {
  %zero = arith.constant 0 : i32
  fact.disjoint %a, %c : !matrix, !matrix
  fact.disjoint %b, %c : !matrix, !matrix
  fact.contents %a is %zero unless #diagonal : !matrix
  call @multiply(%a, %b, %c, %m, %m, %n) : (!matrix, !matrix, !matrix, index, index, index) -> ()
  return
}

memref.global @a : memref<3x3xi32> = dense<[[2, 0, 0], [0, -3, 0], [0, 0, 5]]>
memref.global @b : memref<3x2xi32> = dense<[[1, 2], [3, 4], [5, 6]]>

func.func private @printMemrefI32(memref<*xi32>)

func.func @main() {
  %m = arith.constant 3 : index
  %n = arith.constant 2 : index
  %fixed_a = memref.get_global @a : memref<3x3xi32>
  %fixed_b = memref.get_global @b : memref<3x2xi32>
  %a = memref.cast %fixed_a : memref<3x3xi32> to !matrix
  %b = memref.cast %fixed_b : memref<3x2xi32> to !matrix
  %c = memref.alloca(%m, %n) : !matrix
  call @scale_rows(%a, %b, %c, %m, %n) : (!matrix, !matrix, !matrix, index, index) -> ()
  %shown = memref.cast %c : !matrix to memref<*xi32>
  // CHECK: [2, 4]
  // CHECK-NEXT: [-9, -12]
  // CHECK-NEXT: [25, 30]
  call @printMemrefI32(%shown) : (memref<*xi32>) -> ()
  return
}
