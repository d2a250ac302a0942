// RUN: %check-run %s --match-full-lines

func.func private @printf(!quad.ptr) -> i32
func.func private @puts(!quad.ptr) -> i32
func.func private @fputs(!quad.ptr, !quad.ptr) -> i32
func.func private @strtol(!quad.ptr, !quad.ptr, i32) -> i64
func.func private @strdup(!quad.ptr) -> !quad.ptr
func.func private @calloc(i64, i64) -> !quad.ptr
func.func private @realloc(!quad.ptr, i64) -> !quad.ptr
func.func private @free(!quad.ptr)
func.func private @ldexpf(f32, i32) -> f32
func.func private @hypot(f64, f64) -> f64
func.func private @printF32(f32)
func.func private @printI64(i64)
func.func private @printNewline()

quad.global external @stdout size 8 align 8
quad.global "private" constant @format size 16 align 1 = ["%d %s %.2f\n"]
quad.global "private" constant @text size 8 align 1 = ["-42 up"]

func.func @main() {
  %text = quad.address @text
  %ten = arith.constant 10 : i32
  %three = arith.constant 3.0 : f64
  %four = arith.constant 4.0 : f64

  // CHECK: 10 -42 up 5.00
  %five = call @hypot(%three, %four) : (f64, f64) -> f64
  %printf = quad.address @printf
  %format = quad.address @format
  quad.call %printf(%format, %ten, %text, %five) variadic 1 : (!quad.ptr, i32, !quad.ptr, f64) -> i32

  // What C writes can be read, and a pointer that it stores can be followed.
  // CHECK-NEXT: -42 up
  %c8 = arith.constant 8 : index
  %end = quad.slot %c8 align 8
  %number = call @strtol(%text, %end, %ten) : (!quad.ptr, !quad.ptr, i32) -> i64
  %rest = quad.load %end : !quad.ptr
  call @printI64(%number) : (i64) -> ()
  call @puts(%rest) : (!quad.ptr) -> i32

  // C's own memory can be read, written and freed.
  // CHECK-NEXT: .42 up1536
  %copy = call @strdup(%text) : (!quad.ptr) -> !quad.ptr
  %one = arith.constant 1 : i8
  %minus = quad.load %copy : i8
  %dot = arith.addi %minus, %one : i8
  quad.store %dot, %copy : i8
  %stdout = quad.address @stdout
  %stream = quad.load %stdout : !quad.ptr
  call @fputs(%copy, %stream) : (!quad.ptr, !quad.ptr) -> i32
  call @free(%copy) : (!quad.ptr) -> ()
  %x = arith.constant 1.5 : f32
  %scaled = call @ldexpf(%x, %ten) : (f32, i32) -> f32
  call @printF32(%scaled) : (f32) -> ()
  call @printNewline() : () -> ()

  // CHECK-NEXT: 0
  %size = arith.constant 8 : i64
  %larger = arith.constant 4096 : i64
  %zeros = call @calloc(%size, %size) : (i64, i64) -> !quad.ptr
  %grown = call @realloc(%zeros, %larger) : (!quad.ptr, i64) -> !quad.ptr
  %zero = quad.load %grown : i64
  call @free(%grown) : (!quad.ptr) -> ()
  call @printI64(%zero) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}
