// Three ways in which another rule bears on loop interchange.
//
//   terrace lab interactions examples/rules/interactions.mlir -o interactions.html

!matrix = memref<8x8xi32>

// Fusing the inner loops makes a tight nest, which walks down the columns.
func.func @fuse_first(%a: !matrix, %x: i32) {
  affine.for %i = 0 to 8 {
    affine.for %j = 0 to 8 {
      affine.store %x, %a[%j, %i] : !matrix
    }
    affine.for %j = 0 to 8 {
      %old = affine.load %a[%j, %i] : !matrix
      %new = arith.addi %old, %old : i32
      affine.store %new, %a[%j, %i] : !matrix
    }
  }
  return
}

// The load stands between the loops until it is moved out of both.
func.func @move_first(%scale: memref<i32>) -> !matrix {
  %a = memref.alloc() : !matrix
  affine.for %i = 0 to 8 {
    %x = affine.load %scale[] : memref<i32>
    affine.for %j = 0 to 8 {
      affine.store %x, %a[%j, %i] : !matrix
    }
  }
  return %a : !matrix
}

// The nest is tight until the load is moved out of the inner loop.
func.func @interchange_first(%row: memref<8xi32>) -> !matrix {
  %a = memref.alloc() : !matrix
  affine.for %i = 0 to 8 {
    affine.for %j = 0 to 8 {
      %x = affine.load %row[%i] : memref<8xi32>
      affine.store %x, %a[%j, %i] : !matrix
    }
  }
  return %a : !matrix
}

func.func @main() {
  %three = arith.constant 3 : i32
  %scale = memref.alloca() : memref<i32>
  %row = memref.alloca() : memref<8xi32>
  affine.store %three, %scale[] : memref<i32>
  affine.for %i = 0 to 8 {
    %number = arith.index_cast %i : index to i32
    affine.store %number, %row[%i] : memref<8xi32>
  }
  %a = call @move_first(%scale) : (memref<i32>) -> !matrix
  %b = call @interchange_first(%row) : (memref<8xi32>) -> !matrix
  %x = affine.load %b[2, 5] : !matrix
  call @fuse_first(%a, %x) : (!matrix, i32) -> ()
  %y = affine.load %a[7, 1] : !matrix
  vector.print %y : i32
  memref.dealloc %a : !matrix
  memref.dealloc %b : !matrix
  return
}
