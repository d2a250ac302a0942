// Fills three square arrays, times ROUNDS calls of @kernel, and prints a hash of the last array's bits
// and the seconds taken.
func.func private @rtclock() -> f64

func.func private @filled(%n: index, %seed: index) -> !array {
  %m = memref.alloc(%n, %n) : !array
  %scale = arith.constant 103.0 : f64
  affine.for %i = 0 to %n {
    affine.for %j = 0 to %n {
      %k = affine.apply affine_map<(i, j)[seed] -> ((i * 7 + j * seed) mod 101 + 1)>(%i, %j)[%seed]
      %integer = arith.index_cast %k : index to i64
      %float = arith.sitofp %integer : i64 to f64
      %x = arith.divf %float, %scale : f64
      affine.store %x, %m[%i, %j] : !array
    }
  }
  return %m : !array
}

func.func @main() {
  %n = arith.constant SIZE : index
  %three = arith.constant 3 : index
  %five = arith.constant 5 : index
  %eleven = arith.constant 11 : index
  %a = call @filled(%n, %three) : (index, index) -> !array
  %b = call @filled(%n, %five) : (index, index) -> !array
  %c = call @filled(%n, %eleven) : (index, index) -> !array
  %start = call @rtclock() : () -> f64
  affine.for %round = 0 to ROUNDS {
    func.call @kernel(%n, %a, %b, %c) : (index, !array, !array, !array) -> ()
  }
  %end = call @rtclock() : () -> f64
  %zero = arith.constant 0 : i64
  %factor = arith.constant 31 : i64
  %hash = affine.for %i = 0 to %n iter_args(%outer = %zero) -> i64 {
    %row = affine.for %j = 0 to %n iter_args(%inner = %outer) -> i64 {
      %x = affine.load %c[%i, %j] : !array
      %bits = arith.bitcast %x : f64 to i64
      %scaled = arith.muli %inner, %factor : i64
      %next = arith.addi %scaled, %bits : i64
      affine.yield %next : i64
    }
    affine.yield %row : i64
  }
  %seconds = arith.subf %end, %start : f64
  vector.print %hash : i64
  vector.print %seconds : f64
  return
}
