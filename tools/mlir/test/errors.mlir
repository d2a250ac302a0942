// RUN: terrace-mlir-opt %s --split-input-file --verify-diagnostics=only-expected

func.func @fine() {
  return
}

// -----

func.func @wrong_shapes(%m: memref<2x3xf32>) {
  // expected-error @+1 {{MLIR: 'linalg.matmul' op}}
  linalg.matmul ins(%m, %m : memref<2x3xf32>, memref<2x3xf32>) outs(%m : memref<2x3xf32>)
  return
}
