// Text and numbers. `%to_stderr` chooses the stream.

func.func private @printf(!quad.ptr) -> i32
func.func private @dprintf(i32, !quad.ptr) -> i32

quad.global "private" constant @runner.signed size 4 align 1 = ["%ld"]
quad.global "private" constant @runner.unsigned size 4 align 1 = ["%lu"]
quad.global "private" constant @runner.character size 3 align 1 = ["%c"]
quad.global "private" constant @runner.general size 3 align 1 = ["%g"]
quad.global "private" constant @runner.string size 3 align 1 = ["%s"]
quad.global "private" constant @runner.open size 3 align 1 = ["( "]
quad.global "private" constant @runner.close size 3 align 1 = [" )"]
quad.global "private" constant @runner.comma size 3 align 1 = [", "]
quad.global "private" constant @runner.newline size 2 align 1 = ["\n"]
quad.global "private" constant @runner.gflops size 11 align 1 = ["%f GFLOPS\n"]

func.func private @runner.write_int(%to_stderr: i1, %format: !quad.ptr, %number: i64) {
  scf.if %to_stderr {
    %stderr = arith.constant 2 : i32
    %dprintf = quad.address @dprintf
    quad.call %dprintf(%stderr, %format, %number) variadic 2 : (i32, !quad.ptr, i64) -> i32
  } else {
    %printf = quad.address @printf
    quad.call %printf(%format, %number) variadic 1 : (!quad.ptr, i64) -> i32
  }
  return
}

func.func private @runner.write_float(%to_stderr: i1, %format: !quad.ptr, %number: f64) {
  scf.if %to_stderr {
    %stderr = arith.constant 2 : i32
    %dprintf = quad.address @dprintf
    quad.call %dprintf(%stderr, %format, %number) variadic 2 : (i32, !quad.ptr, f64) -> i32
  } else {
    %printf = quad.address @printf
    quad.call %printf(%format, %number) variadic 1 : (!quad.ptr, f64) -> i32
  }
  return
}

func.func private @runner.write_index(%to_stderr: i1, %format: !quad.ptr, %index: index) {
  %number = arith.index_cast %index : index to i64
  call @runner.write_int(%to_stderr, %format, %number) : (i1, !quad.ptr, i64) -> ()
  return
}

func.func private @runner.write(%to_stderr: i1, %text: !quad.ptr) {
  %unused = arith.constant 0 : i64
  call @runner.write_int(%to_stderr, %text, %unused) : (i1, !quad.ptr, i64) -> ()
  return
}

// The printers of scalars are free of control flow, so they can be linked into a lowered program.

func.func private @runner.print_string(%text: !quad.ptr) {
  %format = quad.address @runner.string
  %printf = quad.address @printf
  quad.call %printf(%format, %text) variadic 1 : (!quad.ptr, !quad.ptr) -> i32
  return
}

func.func private @runner.print_int(%format: !quad.ptr, %number: i64) {
  %printf = quad.address @printf
  quad.call %printf(%format, %number) variadic 1 : (!quad.ptr, i64) -> i32
  return
}

func.func private @runner.print_f64(%number: f64) {
  %format = quad.address @runner.general
  %printf = quad.address @printf
  quad.call %printf(%format, %number) variadic 1 : (!quad.ptr, f64) -> i32
  return
}

func.func private @runner.print_f32(%number: f32) {
  %wide = arith.extf %number : f32 to f64
  call @runner.print_f64(%wide) : (f64) -> ()
  return
}

func.func private @runner.print_f16(%number: f16) {
  %wide = arith.extf %number : f16 to f32
  call @runner.print_f32(%wide) : (f32) -> ()
  return
}

func.func private @runner.print_bf16(%number: bf16) {
  %wide = arith.extf %number : bf16 to f32
  call @runner.print_f32(%wide) : (f32) -> ()
  return
}

func.func private @runner.print_flops(%flops: f64) {
  %to_stderr = arith.constant true
  %giga = arith.constant 1.0e9 : f64
  %gflops = arith.divf %flops, %giga : f64
  %format = quad.address @runner.gflops
  call @runner.write_float(%to_stderr, %format, %gflops) : (i1, !quad.ptr, f64) -> ()
  return
}
