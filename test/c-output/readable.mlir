// RUN: terrace build --emit=c -O0 %s -o - | FileCheck %s

// CHECK: static {{.*}}const i32_t table[2][3] = {{[{][{]}}1, 2, 3}, {4, 5, -6}};
memref.global "private" constant @table : memref<2x3xi32> = dense<[[1, 2, 3], [4, 5, -6]]>

// A private function takes only what it uses of a descriptor.
// CHECK-LABEL: static void smooth(f32_t (*out)[64], f32_t (*in)[64]) {
// CHECK-NEXT:    for (int64_t row = 1; row < 63; row++) {
// CHECK-NEXT:      for (int64_t column = 0; column < 64; column += 2) {
// CHECK-NEXT:        out[row][column] = (in[row - 1][column] + in[row + 1][column]) * 0.5f;
func.func private @smooth(%out: memref<64x64xf32>, %in: memref<64x64xf32>) {
  %half = arith.constant 0.5 : f32
  affine.for %row = 1 to 63 {
    affine.for %column = 0 to 64 step 2 {
      %above = affine.load %in[%row - 1, %column] : memref<64x64xf32>
      %below = affine.load %in[%row + 1, %column] : memref<64x64xf32>
      %sum = arith.addf %above, %below : f32
      %mean = arith.mulf %sum, %half : f32
      affine.store %mean, %out[%row, %column] : memref<64x64xf32>
    }
  }
  return
}

// CHECK-LABEL: void smooth_in_place(
// CHECK:         smooth(image, image);
func.func @smooth_in_place(%image: memref<64x64xf32>) {
  call @smooth(%image, %image) : (memref<64x64xf32>, memref<64x64xf32>) -> ()
  return
}

// A load is not moved past a store.
// CHECK-LABEL: void swap(
// CHECK-NEXT:    int32_t second = pair[1];
// CHECK-NEXT:    pair[1] = pair[0];
// CHECK-NEXT:    pair[0] = second;
func.func @swap(%pair: memref<2xi32>) {
  %first = affine.load %pair[0] : memref<2xi32>
  %second = affine.load %pair[1] : memref<2xi32>
  affine.store %first, %pair[1] : memref<2xi32>
  affine.store %second, %pair[0] : memref<2xi32>
  return
}

// CHECK-LABEL: int32_t gcd(int32_t first, int32_t second) {
// CHECK:         while (b != 0) {
// CHECK:         return (uint32_t)a + table[1][2];
func.func @gcd(%first: i32, %second: i32) -> i32 {
  %zero = arith.constant 0 : i32
  %last:2 = scf.while (%a = %first, %b = %second) : (i32, i32) -> (i32, i32) {
    %goes_on = arith.cmpi ne, %b, %zero : i32
    scf.condition(%goes_on) %a, %b : i32, i32
  } do {
  ^bb0(%x: i32, %y: i32):
    %rest = arith.remsi %x, %y : i32
    scf.yield %y, %rest : i32, i32
  }
  %table = memref.get_global @table : memref<2x3xi32>
  %extra = affine.load %table[1, 2] : memref<2x3xi32>
  %sum = arith.addi %last#0, %extra : i32
  return %sum : i32
}
