func.func @shift(%A: memref<9xi32>, %x: i32) {
  affine.for %i = 1 to 9 {
    affine.store %x, %A[%i] : memref<9xi32>
    %left = affine.load %A[%i - 1] : memref<9xi32>
    vector.print %left : i32
  }
  return
}

func.func @two(%A: memref<9xi32>, %B: memref<9xi32>, %x: i32) {
  affine.for %i = 0 to 9 {
    affine.store %x, %A[%i] : memref<9xi32>
    %other = affine.load %B[%i] : memref<9xi32>
    vector.print %other : i32
  }
  return
}
