// Sweeps keep their results in tiles, also when waves of those run on threads.
// RUN: terrace run --interpret %s > %t.expected
// RUN: terrace-opt %s --optimize-loops='eager l2=256' --remarks -o %t.serial 2>&1 | FileCheck %s
// RUN: terrace run --interpret %t.serial | diff - %t.expected
// RUN: terrace-opt %s --optimize-loops='eager l2=256 threads=3' --remarks -o %t.waves 2>&1 | FileCheck %s --check-prefix=WAVES
// RUN: terrace run --interpret %t.waves | diff - %t.expected
// RUN: terrace run -O0 --pass-pipeline='fork-parallel-loops{threads=3 min-work=0}' %t.waves | diff - %t.expected
// CHECK: tiled in time by 3 x 3
// WAVES: tiled in time by 3 x 3{{.*}}; shared waves of tiles among threads

!grid = memref<14x9xi32>

func.func @main() {
  %a = memref.alloca() : !grid
  affine.for %i = 0 to 14 {
    affine.for %j = 0 to 9 {
      %place = affine.apply affine_map<(i, j) -> (i * 31 + j)>(%i, %j)
      %value = arith.index_cast %place : index to i32
      affine.store %value, %a[%i, %j] : !grid
    }
  }
  affine.for %t = 0 to 11 {
    affine.for %i = 1 to 13 {
      affine.for %j = 0 to 9 {
        %up = affine.load %a[%i - 1, %j] : !grid
        %down = affine.load %a[%i + 1, %j] : !grid
        %here = affine.load %a[%i, %j] : !grid
        %gap = arith.subi %up, %here : i32
        %twice = arith.addi %down, %down : i32
        %new = arith.addi %gap, %twice : i32
        affine.store %new, %a[%i, %j] : !grid
      }
    }
  }
  affine.for %i = 0 to 14 {
    affine.for %j = 0 to 9 {
      %value = affine.load %a[%i, %j] : !grid
      vector.print %value : i32
    }
  }
  return
}
