// RUN: terrace-opt %s --canonicalize --allow-unregistered-dialect | FileCheck %s

// CHECK-LABEL: @folds
// CHECK-DAG: %[[PAIR:.*]] = arith.constant dense<[1, 2]>
// CHECK-DAG: %[[SPLAT:.*]] = arith.constant dense<2>
// CHECK-NEXT: return %arg0, %arg0, %arg0, %arg2, %[[SPLAT]], %[[PAIR]]
func.func @folds(%x: i8, %v: vector<2xi8>, %w: vector<2xi8>) -> (i8, i8, i8, vector<2xi8>, vector<2xi8>, vector<2xi8>) {
  %one = arith.constant 1 : i8
  %two = arith.constant 2 : i8
  %all = vector.broadcast %x : i8 to vector<2xi8>
  %a = vector.extract %all[1] : i8 from vector<2xi8>
  %with = vector.insert %x, %v[1] : i8 into vector<2xi8>
  %b = vector.extract %with[1] : i8 from vector<2xi8>
  %listed = vector.from_elements %one, %x : vector<2xi8>
  %c = vector.extract %listed[1] : i8 from vector<2xi8>
  %second = vector.shuffle %v, %w [2, 3] : vector<2xi8>, vector<2xi8>
  %splat = vector.broadcast %two : i8 to vector<2xi8>
  %pair = vector.from_elements %one, %two : vector<2xi8>
  return %a, %b, %c, %second, %splat, %pair : i8, i8, i8, vector<2xi8>, vector<2xi8>, vector<2xi8>
}

// Two dynamic positions need not be the same one, and the rest of the dialect is kept as it is.
// CHECK-LABEL: @refuses
// CHECK-NEXT: vector.insert
// CHECK-NEXT: vector.extract
// CHECK-NEXT: "vector.transpose"
func.func @refuses(%x: i8, %v: vector<2xi8>, %i: index, %j: index) -> i8 {
  %with = vector.insert %x, %v[%i] : i8 into vector<2xi8>
  %r = vector.extract %with[%j] : i8 from vector<2xi8>
  %t = "vector.transpose"(%v) <{permutation = array<i64: 0>}> : (vector<2xi8>) -> vector<2xi8>
  return %r : i8
}
