// The clock and the heap.

func.func private @clock_gettime(i32, !quad.ptr) -> i32
func.func private @aligned_alloc(i64, i64) -> !quad.ptr
func.func private @malloc(i64) -> !quad.ptr

// Nanoseconds since 1970.
func.func private @runner.nanoseconds() -> i64 {
  %c8 = arith.constant 8 : index
  %c16 = arith.constant 16 : index
  %real_time = arith.constant 0 : i32
  %billion = arith.constant 1000000000 : i64
  %time = quad.slot %c16 align 8
  %clock_gettime = quad.address @clock_gettime
  quad.call %clock_gettime(%real_time, %time) : (i32, !quad.ptr) -> i32
  %fraction_field = quad.offset %time + %c8
  %seconds = quad.load %time : i64
  %fraction = quad.load %fraction_field : i64
  %whole = arith.muli %seconds, %billion : i64
  %sum = arith.addi %whole, %fraction : i64
  return %sum : i64
}

func.func private @runner.seconds() -> f64 {
  %billion = arith.constant 1.0e9 : f64
  %nanoseconds = call @runner.nanoseconds() : () -> i64
  %real = arith.sitofp %nanoseconds : i64 to f64
  %seconds = arith.divf %real, %billion : f64
  return %seconds : f64
}

func.func private @runner.allocate(%size: i64) -> !quad.ptr {
  %malloc = quad.address @malloc
  %block = quad.call %malloc(%size) : (i64) -> !quad.ptr
  return %block : !quad.ptr
}

func.func private @runner.allocate_aligned(%align: i64, %size: i64) -> !quad.ptr {
  %aligned_alloc = quad.address @aligned_alloc
  %block = quad.call %aligned_alloc(%align, %size) : (i64, i64) -> !quad.ptr
  return %block : !quad.ptr
}

func.func private @runner.free(%block: !quad.ptr) {
  quad.free %block
  return
}
