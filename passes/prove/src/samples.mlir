// What generated programs lack, since they use only MLIR's dialects and hide their constants.

func.func @identity_matrix(%x: i32) {
  %zero = arith.constant 0 : i32
  %a = memref.alloca() : memref<3x3xi32>
  affine.for %i = 0 to 3 {
    affine.for %j = 0 to 3 {
      affine.store %zero, %a[%i, %j] : memref<3x3xi32>
    }
    affine.store %x, %a[%i, %i] : memref<3x3xi32>
  }
  fact.contents %a is %zero unless affine_set<(i, j) : (i - j == 0)> : memref<3x3xi32>
  affine.for %i = 0 to 3 {
    affine.for %j = 0 to 3 {
      %element = affine.load %a[%j, %i] : memref<3x3xi32>
      vector.print %element : i32
    }
  }
  affine.store %x, %a[0, 1] : memref<3x3xi32>
  %written = affine.load %a[0, 1] : memref<3x3xi32>
  %kept = affine.load %a[1, 0] : memref<3x3xi32>
  vector.print %written : i32
  vector.print %kept : i32
  return
}

func.func @asserted_in_one_arm(%x: i32, %y: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %is_zero = arith.cmpi eq, %x, %zero : i32
  %square = arith.muli %y, %y : i32
  scf.if %is_zero {
    fact.range %x in [0, 0] : i32
    %sum = arith.addi %x, %square : i32
    vector.print %sum : i32
  }
  return %x : i32
}

func.func @passed_constants(%c: i1) -> (i32, i32) {
  %five = arith.constant 5 : i32
  %six = arith.constant 6 : i32
  %same, %differs = scf.if %c -> (i32, i32) {
    scf.yield %five, %five : i32, i32
  } else {
    scf.yield %five, %six : i32, i32
  }
  return %same, %differs : i32, i32
}
