// Multiplies two matrices and prints the sum of the product's elements.
//
//   terrace run -O3 examples/matmul.mlir

!matrix = memref<32x32xf64>

// c += a * b
func.func @matmul(%a: !matrix, %b: !matrix, %c: !matrix) {
  affine.for %i = 0 to 32 {
    affine.for %k = 0 to 32 {
      affine.for %j = 0 to 32 {
        %x = affine.load %a[%i, %k] : !matrix
        %y = affine.load %b[%k, %j] : !matrix
        %old = affine.load %c[%i, %j] : !matrix
        %product = arith.mulf %x, %y : f64
        %new = arith.addf %old, %product : f64
        affine.store %new, %c[%i, %j] : !matrix
      }
    }
  }
  return
}

// m[i, j] = (i + 2 j) mod period
func.func @fill(%m: !matrix, %period: index) {
  affine.for %i = 0 to 32 {
    affine.for %j = 0 to 32 {
      %position = affine.apply affine_map<(i, j) -> (i + 2 * j)>(%i, %j)
      %phase = arith.remui %position, %period : index
      %integer = arith.index_cast %phase : index to i64
      %element = arith.sitofp %integer : i64 to f64
      affine.store %element, %m[%i, %j] : !matrix
    }
  }
  return
}

func.func @sum(%m: !matrix) -> f64 {
  %zero = arith.constant 0.0 : f64
  %total = affine.for %i = 0 to 32 iter_args(%above = %zero) -> f64 {
    %with_row = affine.for %j = 0 to 32 iter_args(%so_far = %above) -> f64 {
      %element = affine.load %m[%i, %j] : !matrix
      %next = arith.addf %so_far, %element : f64
      affine.yield %next : f64
    }
    affine.yield %with_row : f64
  }
  return %total : f64
}

func.func @main() {
  %one = arith.constant 1 : index
  %five = arith.constant 5 : index
  %seven = arith.constant 7 : index
  %a = memref.alloc() : !matrix
  %b = memref.alloc() : !matrix
  %c = memref.alloc() : !matrix
  call @fill(%a, %five) : (!matrix, index) -> ()
  call @fill(%b, %seven) : (!matrix, index) -> ()
  // A period of one gives zeros.
  call @fill(%c, %one) : (!matrix, index) -> ()

  call @matmul(%a, %b, %c) : (!matrix, !matrix, !matrix) -> ()

  %checksum = call @sum(%c) : (!matrix) -> f64
  vector.print %checksum : f64
  memref.dealloc %a : !matrix
  memref.dealloc %b : !matrix
  memref.dealloc %c : !matrix
  return
}
