// Every rule that is said not to disable constant propagation applies here, around points of that rule: in a
// bound, in a subscript, in a carried value and in the body.
func.func @f(%a: memref<?x?x?xi32>, %b: memref<?x?x?xi32>, %c: i1) -> (i32, i32) {
  %c1 = arith.constant 1 : index
  %c6 = arith.constant 6 : index
  %five = arith.constant 5 : i32
  %n = scf.if %c -> index { scf.yield %c6 : index } else { scf.yield %c6 : index }
  %r = quad.register : !quad.reg<i32>
  quad.set %r = %five : i32
  affine.for %i = 1 to %n {
    affine.for %j = affine_map<(i) -> (i)>(%i) to %n {
      affine.for %k = 2 to 6 {
        %v = quad.get %r : i32
        %folded = arith.addi %five, %five : i32
        %x = affine.load %a[%k, %j + symbol(%n), %i] : memref<?x?x?xi32>
        %y = arith.addi %x, %v : i32
        affine.store %y, %b[%k, %j, %i] : memref<?x?x?xi32>
      }
    }
  }
  %same = scf.for %i = %c1 to %n step %c1 iter_args(%kept = %five) -> i32 {
    scf.for %j = %c1 to %n step %c1 {
      %v = quad.get %r : i32
      %y = arith.addi %kept, %v : i32
      %next = arith.addi %i, %c1 : index
      %x = memref.load %a[%j, %c1, %i] : memref<?x?x?xi32>
      memref.store %x, %a[%c1, %j, %next] : memref<?x?x?xi32>
    }
    scf.yield %five : i32
  }
  %last = quad.get %r : i32
  return %same, %last : i32, i32
}
