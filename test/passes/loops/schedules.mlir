// What is chosen for each kind of nest. The results are compared on small arrays with tiny tiles.
// RUN: terrace-opt %s --optimize-loops='vector-bits=512 registers=32 masks' --remarks 2>%t | FileCheck %s
// RUN: FileCheck %s --check-prefix=SAYS < %t
// RUN: terrace-opt %s --optimize-loops='threads=2' | FileCheck %s --check-prefix=THREADS
// RUN: terrace-opt %s --optimize-loops='eager masks' --validate-each --validate-trials=4 -o /dev/null

!grid = memref<?x?xf64>
!table = memref<?x?xi32>
!image = memref<?x?xi8>

func.func @sweeps(%steps: index, %n: index, %a: !grid, %b: !grid) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: tiled in time by 32 x
  affine.for %t = 0 to %steps {
    affine.for %i = 1 to %n {
      affine.for %j = 0 to %n {
        %up = affine.load %a[%i - 1, %j] : !grid
        %down = affine.load %a[%i + 1, %j] : !grid
        %sum = arith.addf %up, %down : f64
        affine.store %sum, %b[%i, %j] : !grid
      }
    }
    affine.for %i = 1 to %n {
      affine.for %j = 0 to %n {
        %x = affine.load %b[%i, %j] : !grid
        affine.store %x, %a[%i, %j] : !grid
      }
    }
  }
  return
}

func.func @table(%n: index, %d: !table) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: made a wavefront; {{.*}}vectorised L0
  affine.for %i = 1 to %n {
    affine.for %j = 1 to %n {
      %up = affine.load %d[%i - 1, %j] : !table
      %left = affine.load %d[%i, %j - 1] : !table
      %least = arith.minsi %up, %left : i32
      %cost = arith.muli %least, %left : i32
      affine.store %cost, %d[%i, %j] : !table
    }
  }
  return
}

// Several rows are summed at once, each in order.
// CHECK-LABEL: @row_sums
// CHECK: vector.shuffle
// CHECK-NOT: vector.reduction
// THREADS-LABEL: @row_sums
// THREADS: scf.parallel
func.func @row_sums(%n: index, %a: !grid, %sums: memref<?xf64>) {
  %zero = arith.constant 0.0 : f64
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised L0 by {{.*}}, unrolled L1 by 8
  affine.for %i = 0 to %n {
    %sum = affine.for %j = 0 to %n iter_args(%so_far = %zero) -> f64 {
      %x = affine.load %a[%i, %j] : !grid
      %next = arith.addf %so_far, %x : f64
      affine.yield %next : f64
    }
    affine.store %sum, %sums[%i] : memref<?xf64>
  }
  return
}

// Away from the borders the clamp does nothing, and the sum of three bytes needs only 16 bits.
// CHECK-LABEL: @blur
// CHECK: vector.load {{.*}}xi8>
// CHECK: arith.divui {{.*}}xi16>
func.func @blur(%n: index, %in: !image, %out: !image) {
  %first = arith.constant 0 : index
  %last = affine.apply affine_map<()[n] -> (n - 1)>()[%n]
  %zero = arith.constant 0 : i32
  %three = arith.constant 3 : i32
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised L1
  affine.for %y = 0 to %n {
    affine.for %x = 0 to %n {
      %sum = affine.for %k = -1 to 2 iter_args(%so_far = %zero) -> i32 {
        %near = arith.addi %x, %k : index
        %above = arith.maxsi %near, %first : index
        %column = arith.minsi %above, %last : index
        %byte = memref.load %in[%y, %column] : !image
        %wide = arith.extui %byte : i8 to i32
        %next = arith.addi %so_far, %wide : i32
        affine.yield %next : i32
      }
      %mean = arith.divsi %sum, %three : i32
      %result = arith.trunci %mean : i32 to i8
      affine.store %result, %out[%y, %x] : !image
    }
  }
  return
}

func.func @neighbours(%n: index, %a: !grid, %b: !grid) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised 2 nests together: fused 2 loops in strips
  affine.for %i = 0 to %n {
    affine.for %j = 1 to %n {
      %left = affine.load %a[%i, %j - 1] : !grid
      %here = affine.load %a[%i, %j] : !grid
      %next = arith.divf %here, %left : f64
      affine.store %next, %a[%i, %j] : !grid
    }
  }
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %x = affine.load %a[%i + 1, %j] : !grid
      affine.store %x, %b[%i, %j] : !grid
    }
  }
  return
}

// CHECK-LABEL: @columns
// CHECK: memref.prefetch
func.func @columns(%n: index, %a: !grid, %b: !grid) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised
  affine.for %i = 0 to %n {
    affine.for %j = 1 to %n {
      %left = affine.load %a[%i, %j - 1] : !grid
      %x = affine.load %b[%j, %i] : !grid
      %next = arith.divf %x, %left : f64
      affine.store %next, %a[%i, %j] : !grid
    }
  }
  return
}

// The total's first value and its place are known only in the first nest.
func.func @result_used_later(%n: index, %a: !table, %start: i32) {
  %total = affine.for %i = 1 to 4 iter_args(%so_far = %start) -> i32 {
    affine.yield %so_far : i32
  }
  affine.for %i = 1 to %n {
    affine.store %total, %a[%i + 2, %i + 1] : !table
  }
  return
}

// CHECK-LABEL: @channels
// CHECK: memref.reinterpret_cast
// CHECK-NOT: vector.shuffle
// CHECK: loops.original
func.func @channels(%n: index, %in: memref<?x3xf32>, %out: memref<?x3xf32>) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised L2
  affine.for %k = 0 to 5 {
    affine.for %x = 0 to %n {
      affine.for %c = 0 to 3 {
        %near = affine.load %in[%x + %k, %c] : memref<?x3xf32>
        %old = affine.load %out[%x, %c] : memref<?x3xf32>
        %new = arith.addf %old, %near : f32
        affine.store %new, %out[%x, %c] : memref<?x3xf32>
      }
    }
  }
  return
}

func.func @scatter(%n: index, %a: memref<?xf32>, %c: memref<?xf32>) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised L0+L1
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %x = affine.load %a[%i] : memref<?xf32>
      %y = affine.load %a[%j] : memref<?xf32>
      %old = affine.load %c[%i + %j] : memref<?xf32>
      %term = arith.mulf %x, %y : f32
      %new = arith.addf %old, %term : f32
      affine.store %new, %c[%i + %j] : memref<?xf32>
    }
  }
  return
}

// Both branches store, and what they load lies before that, so nothing is left to mask.
func.func @branches(%n: index, %same: memref<?x?xi1>, %d: !table) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: made a wavefront
  affine.for %i = 1 to %n {
    affine.for %j = 1 to %n {
      %is_same = affine.load %same[0, %j] : memref<?x?xi1>
      scf.if %is_same {
        %up = affine.load %d[%i - 1, %j] : !table
        affine.store %up, %d[%i, %j] : !table
      } else {
        %left = affine.load %d[%i, %j - 1] : !table
        %next = arith.muli %left, %left : i32
        affine.store %next, %d[%i, %j] : !table
      }
    }
  }
  return
}
