// The utilities can be declared as they look once memrefs have been lowered.
// RUN: %check-run %s

func.func private @printMemrefI32(i64, !quad.ptr)
func.func private @_mlir_ciface_printMemrefI32(!quad.ptr)
func.func private @_mlir_ciface_printMemref1dI32(!quad.ptr)
func.func private @printMemref1dF32(!quad.ptr, !quad.ptr, index, index, index)
func.func private @printMemrefC32(i64, !quad.ptr)
func.func private @memrefCopy(i64, !quad.ptr, !quad.ptr)

quad.global "private" @ints size 16 align 4 = [dense<[1, 2, 3, 4]> : tensor<4xi32>]
quad.global "private" @floats size 32 align 4 = [dense<[0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5]> : tensor<8xf32>]
quad.global "private" @odd_ints size 40 align 8 = [@ints, @ints, 1, 2, 2]
quad.global "private" @even_ints size 40 align 8 = [@ints, @ints, 0, 2, 2]
quad.global "private" @no_ints size 40 align 8 = [@ints, @ints, 0, 0, 1]
quad.global "private" @complexes size 40 align 8 = [@floats, @floats, 1, 2, 2]
quad.global "private" @unranked_odd size 16 align 8 = [1, @odd_ints]
quad.global "private" @unranked_even size 16 align 8 = [1, @even_ints]

func.func @main() {
  %rank = arith.constant 1 : i64
  %odd = quad.address @odd_ints
  %even = quad.address @even_ints
  %none = quad.address @no_ints
  %unranked_odd = quad.address @unranked_odd
  %unranked_even = quad.address @unranked_even
  // CHECK: {{^}}[1,  3]
  call @printMemrefI32(%rank, %even) : (i64, !quad.ptr) -> ()
  // CHECK: {{^}}[2,  4]
  call @_mlir_ciface_printMemrefI32(%unranked_odd) : (!quad.ptr) -> ()
  // CHECK: {{^}}[]
  call @_mlir_ciface_printMemref1dI32(%none) : (!quad.ptr) -> ()

  %floats = quad.address @floats
  %c2 = arith.constant 2 : index
  %c3 = arith.constant 3 : index
  // CHECK: {{^}}[2.5,  5.5]
  call @printMemref1dF32(%floats, %floats, %c2, %c2, %c3) : (!quad.ptr, !quad.ptr, index, index, index) -> ()
  %complexes = quad.address @complexes
  // CHECK: {{^}}[(2.5,3.5),  (6.5,7.5)]
  call @printMemrefC32(%rank, %complexes) : (i64, !quad.ptr) -> ()

  %bytes = arith.constant 4 : i64
  call @memrefCopy(%bytes, %unranked_odd, %unranked_even) : (i64, !quad.ptr, !quad.ptr) -> ()
  // CHECK: {{^}}[2,  4]
  call @printMemrefI32(%rank, %even) : (i64, !quad.ptr) -> ()
  return
}
