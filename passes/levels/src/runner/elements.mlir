// For each type of element: how to show one, and how to compare two.

quad.global "private" constant @runner.complex_real size 5 align 1 = ["(%g,"]
quad.global "private" constant @runner.complex_imaginary size 4 align 1 = ["%g)"]

// A byte is shown as a character.
func.func private @runner.show_i8(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : i8
  %wide = arith.extui %element : i8 to i64
  %format = quad.address @runner.character
  call @runner.write_int(%to_stderr, %format, %wide) : (i1, !quad.ptr, i64) -> ()
  return
}

func.func private @runner.show_i16(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : i16
  %wide = arith.extsi %element : i16 to i64
  %format = quad.address @runner.signed
  call @runner.write_int(%to_stderr, %format, %wide) : (i1, !quad.ptr, i64) -> ()
  return
}

func.func private @runner.show_i32(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : i32
  %wide = arith.extsi %element : i32 to i64
  %format = quad.address @runner.signed
  call @runner.write_int(%to_stderr, %format, %wide) : (i1, !quad.ptr, i64) -> ()
  return
}

func.func private @runner.show_i64(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : i64
  %format = quad.address @runner.signed
  call @runner.write_int(%to_stderr, %format, %element) : (i1, !quad.ptr, i64) -> ()
  return
}

func.func private @runner.show_index(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : i64
  %format = quad.address @runner.unsigned
  call @runner.write_int(%to_stderr, %format, %element) : (i1, !quad.ptr, i64) -> ()
  return
}

func.func private @runner.show_f16(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : f16
  %wide = arith.extf %element : f16 to f64
  %format = quad.address @runner.general
  call @runner.write_float(%to_stderr, %format, %wide) : (i1, !quad.ptr, f64) -> ()
  return
}

func.func private @runner.show_bf16(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : bf16
  %wide = arith.extf %element : bf16 to f64
  %format = quad.address @runner.general
  call @runner.write_float(%to_stderr, %format, %wide) : (i1, !quad.ptr, f64) -> ()
  return
}

func.func private @runner.show_f32(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : f32
  %wide = arith.extf %element : f32 to f64
  %format = quad.address @runner.general
  call @runner.write_float(%to_stderr, %format, %wide) : (i1, !quad.ptr, f64) -> ()
  return
}

func.func private @runner.show_f64(%to_stderr: i1, %address: !quad.ptr) {
  %element = quad.load %address : f64
  %format = quad.address @runner.general
  call @runner.write_float(%to_stderr, %format, %element) : (i1, !quad.ptr, f64) -> ()
  return
}

func.func private @runner.write_complex(%to_stderr: i1, %real: f64, %imaginary: f64) {
  %first = quad.address @runner.complex_real
  %second = quad.address @runner.complex_imaginary
  call @runner.write_float(%to_stderr, %first, %real) : (i1, !quad.ptr, f64) -> ()
  call @runner.write_float(%to_stderr, %second, %imaginary) : (i1, !quad.ptr, f64) -> ()
  return
}

func.func private @runner.parts_c32(%address: !quad.ptr) -> (f64, f64) {
  %c1 = arith.constant 1 : index
  %second = quad.offset %address + %c1 * 4
  %real = quad.load %address : f32
  %imaginary = quad.load %second : f32
  %wide_real = arith.extf %real : f32 to f64
  %wide_imaginary = arith.extf %imaginary : f32 to f64
  return %wide_real, %wide_imaginary : f64, f64
}

func.func private @runner.parts_c64(%address: !quad.ptr) -> (f64, f64) {
  %c1 = arith.constant 1 : index
  %second = quad.offset %address + %c1 * 8
  %real = quad.load %address : f64
  %imaginary = quad.load %second : f64
  return %real, %imaginary : f64, f64
}

func.func private @runner.show_c32(%to_stderr: i1, %address: !quad.ptr) {
  %parts:2 = call @runner.parts_c32(%address) : (!quad.ptr) -> (f64, f64)
  call @runner.write_complex(%to_stderr, %parts#0, %parts#1) : (i1, f64, f64) -> ()
  return
}

func.func private @runner.same_c32(%actual: !quad.ptr, %expected: !quad.ptr) -> i1 {
  %a:2 = call @runner.parts_c32(%actual) : (!quad.ptr) -> (f64, f64)
  %b:2 = call @runner.parts_c32(%expected) : (!quad.ptr) -> (f64, f64)
  %real = arith.cmpf oeq, %a#0, %b#0 : f64
  %imaginary = arith.cmpf oeq, %a#1, %b#1 : f64
  %both = arith.andi %real, %imaginary : i1
  return %both : i1
}

func.func private @runner.show_c64(%to_stderr: i1, %address: !quad.ptr) {
  %parts:2 = call @runner.parts_c64(%address) : (!quad.ptr) -> (f64, f64)
  call @runner.write_complex(%to_stderr, %parts#0, %parts#1) : (i1, f64, f64) -> ()
  return
}

func.func private @runner.same_c64(%actual: !quad.ptr, %expected: !quad.ptr) -> i1 {
  %a:2 = call @runner.parts_c64(%actual) : (!quad.ptr) -> (f64, f64)
  %b:2 = call @runner.parts_c64(%expected) : (!quad.ptr) -> (f64, f64)
  %real = arith.cmpf oeq, %a#0, %b#0 : f64
  %imaginary = arith.cmpf oeq, %a#1, %b#1 : f64
  %both = arith.andi %real, %imaginary : i1
  return %both : i1
}

func.func private @runner.same_i8(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %a = quad.load %lhs : i8
  %b = quad.load %rhs : i8
  %same = arith.cmpi eq, %a, %b : i8
  return %same : i1
}

func.func private @runner.same_i16(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %a = quad.load %lhs : i16
  %b = quad.load %rhs : i16
  %same = arith.cmpi eq, %a, %b : i16
  return %same : i1
}

func.func private @runner.same_i32(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %a = quad.load %lhs : i32
  %b = quad.load %rhs : i32
  %same = arith.cmpi eq, %a, %b : i32
  return %same : i1
}

func.func private @runner.same_i64(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %a = quad.load %lhs : i64
  %b = quad.load %rhs : i64
  %same = arith.cmpi eq, %a, %b : i64
  return %same : i1
}

// Floats are close if both are finite and the relative error is small.
func.func private @runner.close_f32(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %tolerance = arith.constant 1.0e-6 : f32
  %infinity = arith.constant 0x7F800000 : f32
  %actual = quad.load %lhs : f32
  %expected = quad.load %rhs : f32
  %difference = arith.subf %actual, %expected : f32
  %error = math.absf %difference : f32
  %magnitude = math.absf %expected : f32
  %allowed = arith.mulf %tolerance, %magnitude : f32
  %small = arith.cmpf ole, %error, %allowed : f32
  %finite = arith.cmpf olt, %magnitude, %infinity : f32
  %close = arith.andi %small, %finite : i1
  return %close : i1
}

func.func private @runner.close_f64(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %tolerance = arith.constant 1.0e-12 : f64
  %infinity = arith.constant 0x7FF0000000000000 : f64
  %actual = quad.load %lhs : f64
  %expected = quad.load %rhs : f64
  %difference = arith.subf %actual, %expected : f64
  %error = math.absf %difference : f64
  %magnitude = math.absf %expected : f64
  %allowed = arith.mulf %tolerance, %magnitude : f64
  %small = arith.cmpf ole, %error, %allowed : f64
  %finite = arith.cmpf olt, %magnitude, %infinity : f64
  %close = arith.andi %small, %finite : i1
  return %close : i1
}

func.func private @runner.less_i64(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %a = quad.load %lhs : i64
  %b = quad.load %rhs : i64
  %less = arith.cmpi slt, %a, %b : i64
  return %less : i1
}

func.func private @runner.less_f32(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %a = quad.load %lhs : f32
  %b = quad.load %rhs : f32
  %less = arith.cmpf olt, %a, %b : f32
  return %less : i1
}

func.func private @runner.less_f64(%lhs: !quad.ptr, %rhs: !quad.ptr) -> i1 {
  %a = quad.load %lhs : f64
  %b = quad.load %rhs : f64
  %less = arith.cmpf olt, %a, %b : f64
  return %less : i1
}
