// RUN: terrace-opt %s --optimize-loops='vector-bits=256 masks' --remarks 2>%t.remarks | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t.remarks
// RUN: terrace run --interpret %s > %t.expected
// RUN: terrace-opt %s --optimize-loops='vector-bits=256 masks' | terrace run --interpret | diff - %t.expected
// RUN: terrace run -O3 --target-cpu=generic %s | diff - %t.expected
// RUN: terrace run -O3 --threads=2 %s | diff - %t.expected

!matrix = memref<?x?xf32>

// A block of results stays in registers while the sum goes on, in its own order.
// SAYS: :[[@LINE+11]]:3: remark: optimised the nest: ordered L1, L0, L2, {{.*}}vectorised L1 by {{.*}}, unrolled L0 by {{.*}}, packed 1 operand; kept the original for arrays that overlap
// CHECK-LABEL: @product
// CHECK: memref.extract_aligned_pointer_as_index
// CHECK: scf.if
// CHECK: memref.alloc()
// CHECK: scf.for {{.*}} iter_args({{.*}}) -> (vector<{{[0-9]+}}xf32>, vector<{{[0-9]+}}xf32>,
// CHECK-NOT: vector.reduction
// CHECK-NOT: math.fma
// CHECK: memref.dealloc
// CHECK: } {loops.original}
func.func @product(%n: index, %a: !matrix, %b: !matrix, %c: !matrix) attributes {no_inline} {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      affine.for %k = 0 to %n {
        %x = affine.load %a[%i, %k] : !matrix
        %y = affine.load %b[%j, %k] : !matrix
        %old = affine.load %c[%i, %j] : !matrix
        %term = arith.mulf %x, %y : f32
        %new = arith.addf %old, %term : f32
        affine.store %new, %c[%i, %j] : !matrix
      }
    }
  }
  return
}

func.func @filled(%n: index, %scale: f32) -> !matrix {
  %m = memref.alloc(%n, %n) : !matrix
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %place = affine.apply affine_map<(i, j) -> ((i * 7 + j * 3) mod 11)>(%i, %j)
      %whole = arith.index_cast %place : index to i32
      %number = arith.sitofp %whole : i32 to f32
      %value = arith.mulf %number, %scale : f32
      affine.store %value, %m[%i, %j] : !matrix
    }
  }
  return %m : !matrix
}

func.func @print(%n: index, %m: !matrix) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %value = affine.load %m[%i, %j] : !matrix
      %bits = arith.bitcast %value : f32 to i32
      vector.print %bits : i32
    }
  }
  return
}

func.func @main() {
  %n = arith.constant 19 : index
  %scale = arith.constant 0.013 : f32
  %a = call @filled(%n, %scale) : (index, f32) -> !matrix
  %c = call @filled(%n, %scale) : (index, f32) -> !matrix
  call @product(%n, %a, %a, %c) : (index, !matrix, !matrix, !matrix) -> ()
  call @print(%n, %c) : (index, !matrix) -> ()
  // In place, only the original order gives the right result.
  %d = call @filled(%n, %scale) : (index, f32) -> !matrix
  call @product(%n, %a, %d, %d) : (index, !matrix, !matrix, !matrix) -> ()
  call @print(%n, %d) : (index, !matrix) -> ()
  return
}
