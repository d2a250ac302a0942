// RUN: %roundtrip %s
// RUN: %same-as-mlir %s
// RUN: terrace-opt %s | FileCheck %s

// CHECK-LABEL: @constants(
func.func @constants() {
  // CHECK: %true = arith.constant true
  %0 = arith.constant 1 : i1
  // CHECK: %c-1_i8 = arith.constant -1 : i8
  %1 = arith.constant 255 : i8
  // CHECK: %c7 = arith.constant {note} 7 : index
  %2 = arith.constant {note} 7 : index
  // CHECK: %c-5_i200 = arith.constant -5 : i200
  %3 = arith.constant -5 : i200
  // CHECK: %cst = arith.constant 1.500000e+00 : bf16
  %4 = arith.constant 1.5 : bf16
  // CHECK: %cst_0 = arith.constant dense<3> : vector<[4]xi32>
  %5 = arith.constant dense<3> : vector<[4]xi32>
  %6 = arith.constant sparse<[[1]], [2.0]> : tensor<3xf32>
  return
}

// CHECK-LABEL: @integers(
func.func @integers(%i: i32, %v: vector<4xindex>, %t: tensor<?xi8>) {
  %0 = arith.addi %i, %i : i32
  %1 = arith.subi %i, %i : i32
  %2 = arith.muli %i, %i : i32
  %3 = arith.divsi %i, %i : i32
  %4 = arith.divui %i, %i : i32
  %5 = arith.ceildivsi %i, %i : i32
  %6 = arith.ceildivui %i, %i : i32
  %7 = arith.floordivsi %i, %i : i32
  %8 = arith.remsi %i, %i : i32
  %9 = arith.remui %i, %i : i32
  %10 = arith.andi %i, %i : i32
  %11 = arith.ori %i, %i : i32
  %12 = arith.xori %i, %i : i32
  %13 = arith.shli %i, %i : i32
  %14 = arith.shrsi %i, %i : i32
  %15 = arith.shrui %i, %i : i32
  %16 = arith.maxsi %i, %i : i32
  %17 = arith.maxui %i, %i : i32
  %18 = arith.minsi %i, %i : i32
  %19 = arith.minui %i, %i : i32
  // CHECK: overflow<nsw, nuw> : vector<4xindex>
  %20 = arith.addi %v, %v overflow<nuw, none, nsw> : vector<4xindex>
  // CHECK: arith.shli %arg2, %arg2 : tensor<?xi8>
  %21 = arith.shli %t, %t overflow<none> : tensor<?xi8>
  // CHECK: arith.muli %arg0, %arg0 overflow<nuw> {note} : i32
  %22 = arith.muli %i, %i {note, overflowFlags = #arith.overflow<nuw>} : i32
  // CHECK: arith.divsi %arg0, %arg0 exact : i32
  %23 = arith.divsi %i, %i exact : i32
  %24 = arith.shrui %i, %i exact : i32
  // CHECK: %sum, %overflow = arith.addui_extended
  %25:2 = arith.addui_extended %v, %v : vector<4xindex>, vector<4xi1>
  // CHECK: %low, %high = arith.mulsi_extended
  %26:2 = arith.mulsi_extended %i, %i : i32
  %27:2 = arith.mului_extended %t, %t : tensor<?xi8>
  return
}

// CHECK-LABEL: @floats(
func.func @floats(%f: f32, %v: vector<2x2xf16>) {
  %0 = arith.addf %f, %f : f32
  %1 = arith.subf %f, %f : f32
  %2 = arith.mulf %f, %f : f32
  %3 = arith.divf %f, %f : f32
  %4 = arith.remf %f, %f : f32
  %5 = arith.maximumf %f, %f : f32
  %6 = arith.minimumf %f, %f : f32
  %7 = arith.maxnumf %f, %f : f32
  %8 = arith.minnumf %f, %f : f32
  // CHECK: arith.negf %arg1 fastmath<nnan,contract> : vector<2x2xf16>
  %9 = arith.negf %v fastmath<contract, nnan> : vector<2x2xf16>
  // CHECK: fastmath<fast> : f32
  %10 = arith.addf %f, %f fastmath<reassoc, nnan, ninf, nsz, arcp, contract, afn> : f32
  return
}

// CHECK-LABEL: @casts(
func.func @casts(%i: i32, %f: f32, %s: f8E8M0FNU, %m: memref<?xi32>) {
  %0 = arith.extsi %i : i32 to i128
  %1 = arith.extui %i : i32 to i33
  %2 = arith.trunci %i overflow<nsw> : i32 to i1
  %3 = arith.index_cast %m : memref<?xi32> to memref<?xindex>
  %4 = arith.index_castui %i : i32 to index
  %5 = arith.bitcast %i : i32 to f32
  %6 = arith.sitofp %i : i32 to f16
  %7 = arith.uitofp %i : i32 to f64
  %8 = arith.fptosi %f : f32 to i8
  %9 = arith.fptoui %f : f32 to i64
  // CHECK: arith.extf %arg1 fastmath<none> : f32 to f64
  %10 = arith.extf %f fastmath<none> : f32 to f64
  %11 = arith.truncf %f : f32 to f16
  %12 = arith.truncf %f to_nearest_even : f32 to bf16
  %13 = arith.truncf %f downward : f32 to bf16
  %14 = arith.truncf %f upward : f32 to bf16
  %15 = arith.truncf %f toward_zero : f32 to bf16
  %16 = arith.truncf %f to_nearest_away : f32 to bf16
  %17 = arith.scaling_extf %f, %s : f32, f8E8M0FNU to f64
  // CHECK: arith.scaling_truncf %arg1, %arg2 upward fastmath<afn> : f32, f8E8M0FNU to f4E2M1FN
  %18 = arith.scaling_truncf %f, %s upward fastmath<afn> : f32, f8E8M0FNU to f4E2M1FN
  return
}

// CHECK-LABEL: @choices(
func.func @choices(%c: i1, %i: i32, %f: f32, %mask: vector<2xi1>, %v: vector<2xf32>, %m: memref<f32>) {
  %0 = arith.cmpi eq, %i, %i : i32
  %1 = arith.cmpi ne, %i, %i : i32
  %2 = arith.cmpi slt, %i, %i : i32
  %3 = arith.cmpi sle, %i, %i : i32
  %4 = arith.cmpi sgt, %i, %i : i32
  %5 = arith.cmpi sge, %i, %i : i32
  %6 = arith.cmpi ult, %i, %i : i32
  %7 = arith.cmpi ule, %i, %i : i32
  %8 = arith.cmpi ugt, %i, %i : i32
  %9 = arith.cmpi uge, %i, %i : i32
  %10 = arith.cmpf false, %f, %f : f32
  %11 = arith.cmpf oeq, %f, %f : f32
  %12 = arith.cmpf ogt, %f, %f : f32
  %13 = arith.cmpf oge, %f, %f : f32
  %14 = arith.cmpf olt, %f, %f : f32
  %15 = arith.cmpf ole, %f, %f : f32
  %16 = arith.cmpf one, %f, %f : f32
  %17 = arith.cmpf ord, %f, %f : f32
  %18 = arith.cmpf ueq, %f, %f : f32
  %19 = arith.cmpf ugt, %f, %f : f32
  %20 = arith.cmpf uge, %f, %f : f32
  %21 = arith.cmpf ult, %f, %f : f32
  %22 = arith.cmpf ule, %f, %f : f32
  %23 = arith.cmpf une, %f, %f : f32
  %24 = arith.cmpf uno, %f, %f : f32
  %25 = arith.cmpf true, %f, %f : f32
  // CHECK: arith.cmpf olt, %arg4, %arg4 fastmath<ninf> : vector<2xf32>
  %26 = arith.cmpf "olt", %v, %v fastmath<ninf> : vector<2xf32>
  // CHECK: arith.select %arg0, %arg4, %arg4 : vector<2xf32>
  %27 = arith.select %c, %v, %v : i1, vector<2xf32>
  // CHECK: arith.select %arg3, %arg4, %arg4 : vector<2xi1>, vector<2xf32>
  %28 = arith.select %mask, %v, %v : vector<2xi1>, vector<2xf32>
  %29 = arith.select %c, %m, %m {note} : memref<f32>
  return
}
