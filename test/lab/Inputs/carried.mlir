// Interchange versions this nest, copies its assignment, erases a dead statement and threads the carried value
// anew. Constant propagation has a point at each of those, and must keep them.
func.func @f(%a: memref<8x8xi32>, %b: memref<8x8xi32>, %c: i1) -> (i32, i32) {
  %zero = arith.constant 0 : i32
  %five = arith.constant 5 : i32
  %passed = scf.if %c -> i32 { scf.yield %five : i32 } else { scf.yield %five : i32 }
  %r = quad.register : !quad.reg<i32>
  quad.set %r = %five : i32
  %sum = affine.for %i = 0 to 8 iter_args(%above = %zero) -> i32 {
    %dead = arith.addi %passed, %passed : i32
    %row = affine.for %j = 0 to 8 iter_args(%so_far = %above) -> i32 {
      %k = quad.get %r : i32
      %x = affine.load %a[%j, %i] : memref<8x8xi32>
      affine.store %k, %b[%j, %i] : memref<8x8xi32>
      %next = arith.addi %so_far, %x : i32
      affine.yield %next : i32
    }
    affine.yield %row : i32
  }
  %last = quad.get %r : i32
  return %sum, %last : i32, i32
}
