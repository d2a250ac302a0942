// RUN: not terrace run --interpret %s --entry=past_the_end 2>&1 | FileCheck %s --check-prefix=END
// RUN: not terrace run --interpret %s --entry=no_such_lane 2>&1 | FileCheck %s --check-prefix=LANE

func.func @past_the_end() {
  %one = arith.constant 1 : index
  %v = arith.constant dense<1> : vector<4xi8>
  %m = memref.alloca() : memref<4xi8>
  // END: undefined.mlir:[[@LINE+1]]:3: error: {{.*}}index 4 is out of bounds
  vector.store %v, %m[%one] : memref<4xi8>, vector<4xi8>
  return
}

func.func @no_such_lane() {
  %four = arith.constant 4 : index
  %v = arith.constant dense<1> : vector<4xi8>
  %x = vector.extract %v[%four] : i8 from vector<4xi8>
  // LANE: undefined.mlir:[[@LINE+1]]:3: error: {{.*}}poison is printed
  vector.print %x : i8
  return
}
