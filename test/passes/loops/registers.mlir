// What kernels do to spare loads, stores and masks. Each runs at every size around its blocks, before and after.
// RUN: terrace-opt %s --optimize-loops='vector-bits=256 masks min-work=0' --remarks -o %t 2> %t.remarks
// RUN: FileCheck %s < %t
// RUN: FileCheck %s --check-prefix=SAYS < %t.remarks
// RUN: terrace run --interpret %s > %t.before
// RUN: terrace run --interpret %t | diff %t.before -
// RUN: terrace run -O1 %t | diff %t.before -

!row = memref<?xi32>
!table = memref<?x?xi32>

func.func @backwards(%n: index, %x: memref<?xf32>, %r: memref<?xf32>) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised -L0
  affine.for %lag = 0 to %n {
    affine.for %i = affine_map<(lag) -> (lag)>(%lag) to %n {
      %late = affine.load %x[%i] : memref<?xf32>
      %early = affine.load %x[%i - %lag] : memref<?xf32>
      %old = affine.load %r[%lag] : memref<?xf32>
      %term = arith.mulf %late, %early : f32
      %new = arith.addf %old, %term : f32
      affine.store %new, %r[%lag] : memref<?xf32>
    }
  }
  return
}

// The last vector of each sum goes back over the one before.
// CHECK-LABEL: @short_sums
// CHECK: scf.for {{.*}} iter_args
// CHECK: {loops.finished}
// CHECK-NOT: vector.maskedload
// CHECK: vector.create_mask
// CHECK-NOT: vector.maskedload
// CHECK: vector.reduction
func.func @short_sums(%n: index, %x: memref<?xi16>, %y: !row) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised L1
  affine.for %i = 0 to 14 {
    affine.for %k = 0 to %n {
      %short = affine.load %x[%i * 4 + %k] : memref<?xi16>
      %term = arith.extsi %short : i16 to i32
      %square = arith.muli %term, %term : i32
      %old = affine.load %y[%i] : !row
      %new = arith.addi %old, %square : i32
      affine.store %new, %y[%i] : !row
    }
  }
  return
}

// CHECK-LABEL: @relayed
// CHECK: scf.for {{.*}} iter_args
func.func @relayed(%n: index, %d: memref<?x?xf64>) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: unrolled L0
  affine.for %i = 0 to 9 {
    affine.for %j = 1 to %n {
      %left = affine.load %d[%i, %j - 1] : memref<?x?xf64>
      %own = affine.load %d[%i, %j] : memref<?x?xf64>
      %factor = affine.load %d[9, %j] : memref<?x?xf64>
      %scaled = arith.mulf %left, %factor : f64
      %new = arith.addf %scaled, %own : f64
      affine.store %new, %d[%i, %j] : memref<?x?xf64>
    }
  }
  return
}

// Row and column k change while they are read, since the numbers may be negative.
func.func @crossing(%n: index, %d: !table) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised L2 by {{.*}}, unrolled L1
  affine.for %k = 0 to affine_map<()[n] -> (n floordiv 3)>()[%n] {
    affine.for %i = 0 to 13 {
      affine.for %j = 0 to %n {
        %to = affine.load %d[%i, %k] : !table
        %from = affine.load %d[%k, %j] : !table
        %old = affine.load %d[%i, %j] : !table
        %through = arith.addi %to, %from : i32
        %new = arith.minsi %old, %through : i32
        affine.store %new, %d[%i, %j] : !table
      }
    }
  }
  return
}

// The second store joins the first, and the test needs no lanes of 64 bits.
// CHECK-LABEL: @stored_twice
// CHECK: arith.cmpi {{.*}} : vector<{{.*}}xi32>
// CHECK-NOT: vector.maskedstore
// CHECK: vector.store
// CHECK-NOT: vector.maskedstore
// CHECK: {loops.finished}
func.func @stored_twice(%n: index, %limits: !row, %d: !table) {
  // SAYS: :[[@LINE+1]]:3: remark: optimised the nest: {{.*}}vectorised L1
  affine.for %i = 0 to 12 {
    affine.for %c = 0 to %n {
      %above = affine.load %d[%i, %c] : !table
      affine.store %above, %d[%i + 1, %c] : !table
      %limit = affine.load %limits[%i] : !row
      %wide = arith.index_cast %limit : i32 to index
      %is_past = arith.cmpi sle, %wide, %c : index
      scf.if %is_past {
        %more = arith.addi %above, %limit : i32
        affine.store %more, %d[%i + 1, %c] : !table
      }
    }
  }
  return
}

func.func @main() {
  %size = arith.constant 100 : index
  %rows = arith.constant 14 : index
  %width = arith.constant 36 : index
  %x = memref.alloc(%size) : memref<?xf32>
  %r = memref.alloc(%size) : memref<?xf32>
  %shorts = memref.alloc(%size) : memref<?xi16>
  %y = memref.alloc(%size) : !row
  %limits = memref.alloc(%size) : !row
  %d = memref.alloc(%rows, %width) : !table
  %reals = memref.alloc(%rows, %width) : memref<?x?xf64>
  affine.for %i = 0 to 100 {
    %spread = affine.apply affine_map<(i) -> ((i * 17) mod 41 - 5)>(%i)
    %number = arith.index_cast %spread : index to i32
    %short = arith.trunci %number : i32 to i16
    %real = arith.sitofp %number : i32 to f32
    %part = math.sin %real : f32
    affine.store %part, %x[%i] : memref<?xf32>
    affine.store %real, %r[%i] : memref<?xf32>
    affine.store %short, %shorts[%i] : memref<?xi16>
    affine.store %number, %y[%i] : !row
    affine.store %number, %limits[%i] : !row
  }
  %one = arith.constant 1 : index
  scf.for %n = %one to %width step %one {
    func.call @fill(%limits, %x, %d, %reals) : (!row, memref<?xf32>, !table, memref<?x?xf64>) -> ()
    func.call @backwards(%n, %x, %r) : (index, memref<?xf32>, memref<?xf32>) -> ()
    func.call @short_sums(%n, %shorts, %y) : (index, memref<?xi16>, !row) -> ()
    func.call @relayed(%n, %reals) : (index, memref<?x?xf64>) -> ()
    func.call @crossing(%n, %d) : (index, !table) -> ()
    func.call @show(%r, %y, %d, %reals) : (memref<?xf32>, !row, !table, memref<?x?xf64>) -> ()
    func.call @stored_twice(%n, %limits, %d) : (index, !row, !table) -> ()
    func.call @show(%r, %y, %d, %reals) : (memref<?xf32>, !row, !table, memref<?x?xf64>) -> ()
  }
  return
}

func.func @fill(%numbers: !row, %x: memref<?xf32>, %d: !table, %reals: memref<?x?xf64>) {
  affine.for %i = 0 to 14 {
    affine.for %j = 0 to 36 {
      %number = affine.load %numbers[%i * 3 + %j] : !row
      %part = affine.load %x[%i * 3 + %j] : memref<?xf32>
      %real = arith.extf %part : f32 to f64
      affine.store %number, %d[%i, %j] : !table
      affine.store %real, %reals[%i, %j] : memref<?x?xf64>
    }
  }
  return
}

func.func @show(%r: memref<?xf32>, %y: !row, %d: !table, %reals: memref<?x?xf64>) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %width = arith.constant 36 : index
  %count = arith.constant 504 : index
  %prime = arith.constant 1000003 : i64
  %hash = scf.for %at = %zero to %count step %one iter_args(%so_far = %prime) -> i64 {
    %i = arith.divui %at, %width : index
    %j = arith.remui %at, %width : index
    %lagged = memref.load %r[%j] : memref<?xf32>
    %sum = memref.load %y[%j] : !row
    %entry = memref.load %d[%i, %j] : !table
    %real = memref.load %reals[%i, %j] : memref<?x?xf64>
    %lagged_bits = arith.bitcast %lagged : f32 to i32
    %two = arith.addi %lagged_bits, %sum : i32
    %three = arith.addi %two, %entry : i32
    %wide = arith.extui %three : i32 to i64
    %real_bits = arith.bitcast %real : f64 to i64
    %all = arith.addi %wide, %real_bits : i64
    %mixed = arith.muli %so_far, %prime : i64
    %next = arith.addi %mixed, %all : i64
    scf.yield %next : i64
  }
  vector.print %hash : i64
  return
}
