// The sum of 1 / (i + j + 1) over a triangle. Try it with --threads=2 --remarks.
func.func @main() {
  %c0 = arith.constant 0 : index
  %c1 = arith.constant 1 : index
  %n = arith.constant 2000 : index
  %zero = arith.constant 0.0 : f64
  %one = arith.constant 1.0 : f64
  %total = scf.parallel (%i) = (%c0) to (%n) step (%c1) init (%zero) -> f64 {
    %row = scf.for %j = %c0 to %i step %c1 iter_args(%sum = %zero) -> f64 {
      %ij = arith.addi %i, %j : index
      %k = arith.addi %ij, %c1 : index
      %whole = arith.index_cast %k : index to i64
      %real = arith.sitofp %whole : i64 to f64
      %term = arith.divf %one, %real : f64
      %next = arith.addf %sum, %term : f64
      scf.yield %next : f64
    }
    scf.reduce(%row : f64) {
    ^bb0(%lhs: f64, %rhs: f64):
      %both = arith.addf %lhs, %rhs : f64
      scf.reduce.return %both : f64
    }
  }
  vector.print %total : f64
  return
}
