// A program's own function wins over the utility of its name, and it may declare `printf` its own way.
// RUN: %check-run %s --match-full-lines

// CHECK: 2.5 is mine

quad.global "private" constant @format size 12 align 1 = [" is mine\n"]

func.func private @printf(!quad.ptr) -> i32
func.func private @printF64(f64)

func.func @printNewline() {
  %format = quad.address @format
  %written = call @printf(%format) : (!quad.ptr) -> i32
  return
}

func.func @main() {
  %x = arith.constant 2.5 : f64
  call @printF64(%x) : (f64) -> ()
  call @printNewline() : () -> ()
  return
}
