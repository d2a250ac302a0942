// The entry function's result is printed.
// RUN: %check-run %s --match-full-lines --entry=integer --check-prefix=INTEGER
// RUN: %check-run %s --match-full-lines --entry=float --check-prefix=FLOAT
// RUN: %check-run %s --match-full-lines --entry=nan --check-prefix=NAN

// INTEGER: -7
func.func @integer() -> i32 {
  %result = arith.constant -7 : i32
  return %result : i32
}

// FLOAT: -2.500000e-03
func.func @float() -> f32 {
  %result = arith.constant -0.0025 : f32
  return %result : f32
}

// NAN: nan
func.func @nan() -> f64 {
  %result = arith.constant 0x7FF8000000000000 : f64
  return %result : f64
}
