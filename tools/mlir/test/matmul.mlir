// RUN: terrace-mlir-opt %s --cse --mlir='pipeline=func.func(convert-linalg-to-affine-loops)' -O2 -o %t
// RUN: FileCheck %s --check-prefix=LOOPS < %t
// RUN: terrace run -O3 %t | FileCheck %s
// RUN: terrace-mlir-opt %s --mlir='pipeline=convert-linalg-to-loops' --lower-to=quad | terrace run --interpret | FileCheck %s

memref.global constant @a : memref<2x3xi32> = dense<[[1, 2, 3], [4, 5, 6]]>
memref.global constant @b : memref<3x2xi32> = dense<[[1, 0], [0, 1], [2, 2]]>
memref.global @c : memref<2x2xi32> = dense<0>
func.func private @printMemrefI32(memref<*xi32>)

func.func @main() {
  %a = memref.get_global @a : memref<2x3xi32>
  %b = memref.get_global @b : memref<3x2xi32>
  %c = memref.get_global @c : memref<2x2xi32>
  // LOOPS-COUNT-3: affine.for
  // LOOPS-NOT: linalg
  linalg.matmul ins(%a, %b : memref<2x3xi32>, memref<3x2xi32>) outs(%c : memref<2x2xi32>)
  %any = memref.cast %c : memref<2x2xi32> to memref<*xi32>
  // CHECK: [7, 8]
  // CHECK-NEXT: [16, 17]
  call @printMemrefI32(%any) : (memref<*xi32>) -> ()
  return
}
