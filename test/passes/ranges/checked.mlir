// RUN: terrace-opt %s --insert-range-checks --optimize-range-checks --mlir-print-debuginfo -o %t
// RUN: terrace-opt %s --insert-range-checks --convert-scf-to-cf --optimize-range-checks --mlir-print-debuginfo -o %t.cf
// RUN: not terrace run --interpret %t.cf --entry=past_the_end 2>&1 | FileCheck %s --check-prefix=PAST
// RUN: not terrace run --interpret --checked %s --entry=past_the_end 2>&1 | FileCheck %s --check-prefix=PAST
// RUN: not terrace run -O0 --checked %s --entry=past_the_end 2>&1 | FileCheck %s --check-prefix=PAST
// RUN: not terrace run -O3 --checked %s --entry=past_the_end 2>&1 | FileCheck %s --check-prefix=PAST
// RUN: not terrace run --interpret %t --entry=past_the_end 2>&1 | FileCheck %s --check-prefix=PAST
// RUN: not terrace run --interpret --checked %s --entry=wrapping 2>&1 | FileCheck %s --check-prefix=WRAP
// RUN: not terrace run -O0 --checked %s --entry=wrapping 2>&1 | FileCheck %s --check-prefix=WRAP
// RUN: not terrace run -O3 --checked %s --entry=wrapping 2>&1 | FileCheck %s --check-prefix=WRAP
// RUN: not terrace run --interpret %t --entry=wrapping 2>&1 | FileCheck %s --check-prefix=WRAP
// RUN: not terrace run --interpret --checked %s --entry=vector 2>&1 | FileCheck %s --check-prefix=VECTOR
// RUN: not terrace run -O0 --checked %s --entry=vector 2>&1 | FileCheck %s --check-prefix=VECTOR
// RUN: not terrace run -O3 --checked %s --entry=vector 2>&1 | FileCheck %s --check-prefix=VECTOR
// RUN: not terrace run --interpret %t --entry=vector 2>&1 | FileCheck %s --check-prefix=VECTOR
// RUN: not terrace run --interpret --checked %s --entry=masked 2>&1 | FileCheck %s --check-prefix=MASK
// RUN: not terrace run -O0 --checked %s --entry=masked 2>&1 | FileCheck %s --check-prefix=MASK
// RUN: not terrace run -O3 --checked %s --entry=masked 2>&1 | FileCheck %s --check-prefix=MASK
// RUN: not terrace run --interpret %t --entry=masked 2>&1 | FileCheck %s --check-prefix=MASK

func.func @fill(%a: memref<?xindex>, %n: index, %stride: index) attributes {no_inline} {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  scf.for %i = %zero to %n step %one {
    vector.print %i : index
    %place = arith.muli %i, %stride : index
    // PAST: {{^}}0
    // PAST-NEXT: {{^}}1
    // PAST-NEXT: {{^}}0
    // PAST-NEXT: {{^}}1
    // PAST-NEXT: {{^}}2
    // PAST-NEXT: checked.mlir:[[@LINE+2]]:5: {{.*}}2
    // WRAP: checked.mlir:[[@LINE+1]]:5: {{.*}}4611686018427387904
    memref.store %i, %a[%place] : memref<?xindex>
  }
  return
}

func.func @past_the_end() {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %two = arith.constant 2 : index
  %far = arith.constant 9 : index
  %a = memref.alloca(%two) : memref<?xindex>
  call @fill(%a, %zero, %far) : (memref<?xindex>, index, index) -> ()
  call @fill(%a, %two, %one) : (memref<?xindex>, index, index) -> ()
  call @fill(%a, %far, %one) : (memref<?xindex>, index, index) -> ()
  return
}

// The first and the last subscript are both 0.
func.func @wrapping() {
  %five = arith.constant 5 : index
  %huge = arith.constant 4611686018427387904 : index
  %a = memref.alloca(%five) : memref<?xindex>
  call @fill(%a, %five, %huge) : (memref<?xindex>, index, index) -> ()
  return
}

func.func @vector() {
  %lanes = arith.constant dense<1> : vector<4xi32>
  %a = memref.alloca() : memref<7xi32>
  affine.for %i = 0 to 7 step 4 {
    // VECTOR: checked.mlir:[[@LINE+1]]:5: {{.*}}7
    affine.vector_store %lanes, %a[%i] : memref<7xi32>, vector<4xi32>
  }
  return
}

func.func @masked() {
  %lanes = arith.constant dense<1> : vector<4xi32>
  %none = arith.constant dense<false> : vector<4xi1>
  %two = arith.constant dense<[true, true, false, false]> : vector<4xi1>
  %three = arith.constant dense<[true, false, true, false]> : vector<4xi1>
  %one = arith.constant 1 : index
  %far = arith.constant 9 : index
  %a = memref.alloca() : memref<3xi32>
  vector.maskedstore %a[%far], %none, %lanes : memref<3xi32>, vector<4xi1>, vector<4xi32>
  vector.maskedstore %a[%one], %two, %lanes : memref<3xi32>, vector<4xi1>, vector<4xi32>
  // MASK: checked.mlir:[[@LINE+1]]:3: {{.*}}3
  vector.maskedstore %a[%one], %three, %lanes : memref<3xi32>, vector<4xi1>, vector<4xi32>
  return
}
