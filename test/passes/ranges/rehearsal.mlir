// RUN: terrace-opt %s --insert-range-checks --optimize-range-checks --optimize-range-checks --mlir-print-debuginfo -o %t
// RUN: FileCheck %s < %t
// RUN: terrace run --interpret --checked %s > %t.before
// RUN: terrace run --interpret %t | diff %t.before -
// RUN: terrace run -O3 --checked %s | diff %t.before -

// Where a fallback is made to fail whatever it does, the program shows that each test passed.
// RUN: sed -E 's/quad.check (%[a-z0-9_]+), [^ ]+ \{quad.fallback/quad.check \1, \1 {quad.fallback/' %t > %t.strict
// RUN: terrace run --interpret %t.strict | diff %t.before -
// RUN: not terrace run --interpret %t.strict --entry=overlapping 2>&1 | FileCheck %s --check-prefix=FALLBACK
// FALLBACK: error:

// RUN: not terrace run --interpret %t --entry=negative 2>&1 | FileCheck %s --check-prefix=NEGATIVE
// RUN: not terrace run -O3 --checked %s --entry=negative 2>&1 | FileCheck %s --check-prefix=NEGATIVE
// RUN: not terrace run --interpret %t --entry=overlapping 2>&1 | FileCheck %s --check-prefix=OVERLAP
// RUN: not terrace run -O3 --checked %s --entry=overlapping 2>&1 | FileCheck %s --check-prefix=OVERLAP
// RUN: not terrace run --interpret %t --entry=half_written 2>&1 | FileCheck %s --check-prefix=HALF
// RUN: terrace run --interpret %t --entry=no_trips

// CHECK-LABEL: @cancelling(
// CHECK: scf.if
// CHECK-NOT: quad.check
// CHECK: else
func.func @cancelling(%n: index, %a: memref<?xindex>) attributes {no_inline} {
  affine.for %lag = 0 to %n {
    affine.for %i = affine_map<(lag) -> (lag)>(%lag) to %n {
      affine.store %lag, %a[%i - %lag] : memref<?xindex>
    }
  }
  return
}

// CHECK-LABEL: @bordered(
// CHECK: scf.if
// CHECK-NOT: quad.check
// CHECK: else
func.func @bordered(%n: index, %a: memref<?xindex>) attributes {no_inline} {
  affine.for %i = 0 to %n {
    affine.if affine_set<(i) : (i - 1 >= 0)>(%i) {
      affine.store %i, %a[%i - 1] : memref<?xindex>
    }
  }
  return
}

// CHECK-LABEL: @shifted(
// CHECK: memref.extract_aligned_pointer_as_index
// CHECK: scf.for
// CHECK: memref.load
// CHECK-NOT: quad.check
// CHECK: affine.for
// CHECK-NOT: quad.check
// CHECK: else
func.func @shifted(%rows: index, %n: index, %shifts: memref<?xindex>, %a: memref<?xindex>) attributes {no_inline} {
  affine.for %row = 0 to %rows {
    affine.for %i = 0 to %n {
      %shift = affine.load %shifts[%row] : memref<?xindex>
      %fits = arith.cmpi sle, %shift, %i : index
      scf.if %fits {
        %place = arith.subi %i, %shift : index
        %value = arith.subi %row, %n : index
        // NEGATIVE: rehearsal.mlir:[[@LINE+3]]:9: {{.*}}: 4 is not
        // OVERLAP: rehearsal.mlir:[[@LINE+2]]:9: {{.*}}: 4 is not
        // HALF: rehearsal.mlir:[[@LINE+1]]:9: {{.*}}: 4 is not
        memref.store %value, %a[%place] : memref<?xindex>
      }
    }
  }
  return
}

// To test these first would take as long as to check them.
// CHECK-LABEL: @used_once(
// CHECK-NOT: memref.extract_aligned_pointer_as_index
// CHECK: return
func.func @used_once(%n: index, %places: memref<?xindex>, %a: memref<?xindex>) {
  affine.for %i = 0 to %n {
    %place = affine.load %places[%i] : memref<?xindex>
    memref.store %i, %a[%place] : memref<?xindex>
  }
  return
}

// CHECK-LABEL: @rewritten(
// CHECK-NOT: memref.extract_aligned_pointer_as_index
// CHECK: return
func.func @rewritten(%n: index, %places: memref<?xindex>) {
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %place = affine.load %places[%i] : memref<?xindex>
      memref.store %j, %places[%place] : memref<?xindex>
    }
  }
  return
}

func.func @filled(%value: index) -> memref<?xindex> {
  %four = arith.constant 4 : index
  %a = memref.alloc(%four) : memref<?xindex>
  affine.for %i = 0 to 4 {
    affine.store %value, %a[%i] : memref<?xindex>
  }
  return %a : memref<?xindex>
}

func.func @show(%a: memref<?xindex>) {
  affine.for %i = 0 to 4 {
    %value = affine.load %a[%i] : memref<?xindex>
    vector.print %value : index
  }
  return
}

func.func @main() {
  %one = arith.constant 1 : index
  %four = arith.constant 4 : index
  %five = arith.constant 5 : index
  %a = call @filled(%one) : (index) -> memref<?xindex>
  %shifts = call @filled(%one) : (index) -> memref<?xindex>
  call @cancelling(%four, %a) : (index, memref<?xindex>) -> ()
  call @show(%a) : (memref<?xindex>) -> ()
  call @bordered(%five, %a) : (index, memref<?xindex>) -> ()
  call @show(%a) : (memref<?xindex>) -> ()
  call @shifted(%four, %five, %shifts, %a) : (index, index, memref<?xindex>, memref<?xindex>) -> ()
  call @show(%a) : (memref<?xindex>) -> ()
  return
}

func.func @negative() {
  %zero = arith.constant 0 : index
  %minus = arith.constant -1 : index
  %four = arith.constant 4 : index
  %a = call @filled(%zero) : (index) -> memref<?xindex>
  %shifts = call @filled(%zero) : (index) -> memref<?xindex>
  affine.store %minus, %shifts[3] : memref<?xindex>
  call @shifted(%four, %four, %shifts, %a) : (index, index, memref<?xindex>, memref<?xindex>) -> ()
  return
}

// The shifts start in range, but the nest overwrites them.
func.func @overlapping() {
  %zero = arith.constant 0 : index
  %a = call @filled(%zero) : (index) -> memref<?xindex>
  %few = arith.constant 3 : index
  call @shifted(%few, %few, %a, %a) : (index, index, memref<?xindex>, memref<?xindex>) -> ()
  return
}

// The access that fails comes before the load of an element that was never written.
func.func @half_written() {
  %minus = arith.constant -1 : index
  %four = arith.constant 4 : index
  %a = call @filled(%four) : (index) -> memref<?xindex>
  %shifts = memref.alloc(%four) : memref<?xindex>
  affine.store %minus, %shifts[0] : memref<?xindex>
  call @shifted(%four, %four, %shifts, %a) : (index, index, memref<?xindex>, memref<?xindex>) -> ()
  return
}

func.func @no_trips() {
  %zero = arith.constant 0 : index
  %four = arith.constant 4 : index
  %a = call @filled(%four) : (index) -> memref<?xindex>
  %shifts = memref.alloc(%four) : memref<?xindex>
  call @shifted(%four, %zero, %shifts, %a) : (index, index, memref<?xindex>, memref<?xindex>) -> ()
  return
}
