// RUN: %check-run %s --match-full-lines

func.func private @printI64(i64)
func.func private @printU64(i64)
func.func private @printF32(f32)
func.func private @printF64(f64)
func.func private @printF16(i16)
func.func private @printBF16(i16)
func.func private @printOpen()
func.func private @printClose()
func.func private @printComma()
func.func private @printNewline()
func.func private @printMemrefF32(memref<*xf32>)
func.func private @printMemrefF64(memref<*xf64>) attributes {llvm.emit_c_interface}
func.func private @printMemrefF16(memref<*xf16>) attributes {llvm.emit_c_interface}
func.func private @printMemrefBF16(memref<*xbf16>) attributes {llvm.emit_c_interface}
func.func private @printMemrefI8(memref<*xi8>) attributes {llvm.emit_c_interface}
func.func private @printMemrefI16(memref<*xi16>) attributes {llvm.emit_c_interface}
func.func private @printMemrefI32(memref<*xi32>)
func.func private @printMemrefI64(memref<*xi64>)
func.func private @printMemrefInd(memref<*xindex>)
func.func private @printMemrefShapeI32(memref<*xi32>) attributes {llvm.emit_c_interface}
func.func private @printMemref2dF32(memref<?x?xf32, strided<[?, ?], offset: ?>>) attributes {llvm.emit_c_interface}

memref.global "private" constant @f32 : memref<2x3xf32> = dense<[[1.5, -0.0, 1.0e20], [0x7FC00000, 0xFF800000, 0.1]]>
memref.global "private" constant @f64 : memref<f64> = dense<1234567.0>
memref.global "private" constant @f16 : memref<2xf16> = dense<[0.1, 65504.0]>
memref.global "private" constant @bf16 : memref<2xbf16> = dense<[0.1, -3.0]>
memref.global "private" constant @i8 : memref<2xi8> = dense<[72, 105]>
memref.global "private" constant @i16 : memref<1x1xi16> = dense<-300>
memref.global "private" constant @i32 : memref<3x2x2xi32> = dense<[[[1, 2], [3, 4]], [[5, 6], [7, 8]], [[9, 10], [11, -12]]]>
memref.global "private" constant @i64 : memref<2x1xi64> = dense<[[-9223372036854775808], [5]]>
memref.global "private" constant @index : memref<2xindex> = dense<[-1, 7]>

func.func @scalars() {
  %minus_one = arith.constant -1 : i64
  %third = arith.constant 0.333333333 : f32
  %tiny = arith.constant 1.0e-300 : f64
  %bits = arith.constant 0x3E00 : i16
  // CHECK: ( -1, 18446744073709551615, 0.333333, 1e-300, 1.5, 0.125 )
  call @printOpen() : () -> ()
  call @printI64(%minus_one) : (i64) -> ()
  call @printComma() : () -> ()
  call @printU64(%minus_one) : (i64) -> ()
  call @printComma() : () -> ()
  call @printF32(%third) : (f32) -> ()
  call @printComma() : () -> ()
  call @printF64(%tiny) : (f64) -> ()
  call @printComma() : () -> ()
  call @printF16(%bits) : (i16) -> ()
  call @printComma() : () -> ()
  call @printBF16(%bits) : (i16) -> ()
  call @printClose() : () -> ()
  call @printNewline() : () -> ()
  return
}

func.func @main() {
  call @scalars() : () -> ()

  // CHECK-NEXT: Unranked Memref base@ = 0x{{[0-9a-f]+}} rank = 2 offset = 0 sizes = [2, 3] strides = [3, 1] data =
  // CHECK-NEXT{LITERAL}: [[1.5,  -0,  1e+20],
  // CHECK-NEXT{LITERAL}:  [nan,  -inf,  0.1]]
  %f32 = memref.get_global @f32 : memref<2x3xf32>
  %any_f32 = memref.cast %f32 : memref<2x3xf32> to memref<*xf32>
  call @printMemrefF32(%any_f32) : (memref<*xf32>) -> ()

  // CHECK-NEXT: Memref base@ = 0x{{[0-9a-f]+}} rank = 2 offset = 2 sizes = [2, 1] strides = [3, 1] data =
  // CHECK-NEXT{LITERAL}: [[1e+20],
  // CHECK-NEXT{LITERAL}:  [0.1]]
  %column = memref.subview %f32[0, 2] [2, 1] [1, 1] : memref<2x3xf32> to memref<2x1xf32, strided<[3, 1], offset: 2>>
  %view = memref.cast %column : memref<2x1xf32, strided<[3, 1], offset: 2>> to memref<?x?xf32, strided<[?, ?], offset: ?>>
  call @printMemref2dF32(%view) : (memref<?x?xf32, strided<[?, ?], offset: ?>>) -> ()

  // CHECK-NEXT: {{.*}} rank = 0 offset = 0 sizes = [] strides = [] data =
  // CHECK-NEXT: [1.23457e+06]
  %f64 = memref.get_global @f64 : memref<f64>
  %any_f64 = memref.cast %f64 : memref<f64> to memref<*xf64>
  call @printMemrefF64(%any_f64) : (memref<*xf64>) -> ()

  // CHECK: [0.0999756,  65504]
  %f16 = memref.get_global @f16 : memref<2xf16>
  %any_f16 = memref.cast %f16 : memref<2xf16> to memref<*xf16>
  call @printMemrefF16(%any_f16) : (memref<*xf16>) -> ()

  // CHECK: [0.100098,  -3]
  %bf16 = memref.get_global @bf16 : memref<2xbf16>
  %any_bf16 = memref.cast %bf16 : memref<2xbf16> to memref<*xbf16>
  call @printMemrefBF16(%any_bf16) : (memref<*xbf16>) -> ()

  // CHECK: [H,  i]
  %i8 = memref.get_global @i8 : memref<2xi8>
  %any_i8 = memref.cast %i8 : memref<2xi8> to memref<*xi8>
  call @printMemrefI8(%any_i8) : (memref<*xi8>) -> ()

  // CHECK{LITERAL}: [[-300]]
  %i16 = memref.get_global @i16 : memref<1x1xi16>
  %any_i16 = memref.cast %i16 : memref<1x1xi16> to memref<*xi16>
  call @printMemrefI16(%any_i16) : (memref<*xi16>) -> ()

  // CHECK{LITERAL}:      [[[1,    2],
  // CHECK-NEXT{LITERAL}:   [3,    4]],
  // CHECK-NEXT{LITERAL}:  [[5,    6],
  // CHECK-NEXT{LITERAL}:   [7,    8]],
  // CHECK-NEXT{LITERAL}:  [[9,    10],
  // CHECK-NEXT{LITERAL}:   [11,    -12]]]
  // CHECK-NEXT: Unranked Memref base@ = 0x{{[0-9a-f]+}} rank = 3 offset = 0 sizes = [3, 2, 2] strides = [4, 2, 1]
  %i32 = memref.get_global @i32 : memref<3x2x2xi32>
  %any_i32 = memref.cast %i32 : memref<3x2x2xi32> to memref<*xi32>
  call @printMemrefI32(%any_i32) : (memref<*xi32>) -> ()
  call @printMemrefShapeI32(%any_i32) : (memref<*xi32>) -> ()

  // CHECK{LITERAL}:      [[-9223372036854775808],
  // CHECK-NEXT{LITERAL}:  [5]]
  %i64 = memref.get_global @i64 : memref<2x1xi64>
  %any_i64 = memref.cast %i64 : memref<2x1xi64> to memref<*xi64>
  call @printMemrefI64(%any_i64) : (memref<*xi64>) -> ()

  // CHECK: [18446744073709551615,  7]
  %index = memref.get_global @index : memref<2xindex>
  %any_index = memref.cast %index : memref<2xindex> to memref<*xindex>
  call @printMemrefInd(%any_index) : (memref<*xindex>) -> ()
  return
}
