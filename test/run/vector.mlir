// RUN: %check-run %s --match-full-lines
// RUN: %check-c %s

func.func @lanes(%x: i32, %two: index) {
  %step = vector.step : vector<4xindex>
  %counting = arith.index_cast %step : vector<4xindex> to vector<4xi32>
  %all = vector.broadcast %x : i32 to vector<4xi32>
  %v = arith.addi %counting, %all : vector<4xi32>
  // CHECK: ( -2, -1, 0, 1 )
  vector.print %v : vector<4xi32>
  %last = vector.extract %v[3] : i32 from vector<4xi32>
  %changed = vector.insert %x, %v[%two] : i32 into vector<4xi32>
  %pair = vector.from_elements %last, %x : vector<2xi32>
  %mixed = vector.shuffle %pair, %changed [4, 0, 3] : vector<2xi32>, vector<4xi32>
  // CHECK-NEXT: ( -2, 1, -1 )
  vector.print %mixed : vector<3xi32>
  %least = vector.reduction <minsi>, %v : vector<4xi32> into i32
  %greatest = vector.reduction <maxui>, %v : vector<4xi32> into i32
  %product = vector.reduction <mul>, %mixed, %x : vector<3xi32> into i32
  %reduced = vector.from_elements %least, %greatest, %product : vector<3xi32>
  // CHECK-NEXT: ( -2, -1, -4 )
  vector.print %reduced : vector<3xi32>
  return
}

func.func @floats(%v: vector<4xf32>) {
  // In any other order the 1 or the 3 would be lost.
  %sum = vector.reduction <add>, %v : vector<4xf32> into f32
  // CHECK-NEXT: 4
  vector.print %sum : f32
  %fused = vector.fma %v, %v, %v : vector<4xf32>
  // CHECK-NEXT: ( 1e+16, 1e+16, 2, 12 )
  vector.print %fused : vector<4xf32>
  return
}

func.func @memory(%two: index) {
  %zero = arith.constant 0 : index
  %one = arith.constant 1 : index
  %three = arith.constant 3 : index
  %m = memref.alloca() : memref<2x5xi16>
  %v = arith.constant dense<[1, 2, 3, 4]> : vector<4xi16>
  %nines = arith.constant dense<9> : vector<4xi16>
  vector.store %v, %m[%one, %zero] : memref<2x5xi16>, vector<4xi16>
  // The lanes that are masked off lie past the end.
  %mask = vector.create_mask %two : vector<4xi1>
  vector.maskedstore %m[%one, %three], %mask, %nines : memref<2x5xi16>, vector<4xi1>, vector<4xi16>
  %loaded = vector.load %m[%one, %one] : memref<2x5xi16>, vector<4xi16>
  // CHECK-NEXT: ( 2, 3, 9, 9 )
  vector.print %loaded : vector<4xi16>
  %first = vector.constant_mask [3] : vector<4xi1>
  %some = vector.maskedload %m[%one, %two], %first, %v : memref<2x5xi16>, vector<4xi1>, vector<4xi16> into vector<4xi16>
  // CHECK-NEXT: ( 3, 9, 9, 4 )
  vector.print %some : vector<4xi16>
  // CHECK-NEXT: ( 1, 1, 0, 0 )
  vector.print %mask : vector<4xi1>
  return
}

func.func @main() {
  %x = arith.constant -2 : i32
  %two = arith.constant 2 : index
  call @lanes(%x, %two) : (i32, index) -> ()
  %v = arith.constant dense<[1.0e8, -1.0e8, 1.0, 3.0]> : vector<4xf32>
  call @floats(%v) : (vector<4xf32>) -> ()
  call @memory(%two) : (index) -> ()

  %forms = arith.constant dense<[0.0001, 0.00001234, 999999.5, 100000.0, -0.0, 0x7FF0000000000000, 1.5e300]> : vector<7xf64>
  // CHECK-NEXT: ( 0.0001, 1.234e-05, 1e+06, 100000, -0, inf, 1.5e+300 )
  vector.print %forms : vector<7xf64>
  %wide = arith.constant -170141183460469231731687303715884105728 : i128
  %half = arith.constant 0.1 : f16
  // CHECK-NEXT: wide ( -170141183460469231731687303715884105728, 0.0999756 )
  vector.print str "wide "
  vector.print punctuation <open>
  vector.print %wide : i128 punctuation <comma>
  vector.print %half : f16 punctuation <close>
  vector.print
  return
}
