// RUN: %check-run %s --match-full-lines

func.func private @rtsrand(index) -> !quad.ptr
func.func private @rtrand(!quad.ptr, i64) -> i64
func.func private @rtdrand(!quad.ptr)
func.func private @shuffle(memref<?xi64>, !quad.ptr) attributes {llvm.emit_c_interface}
func.func private @printMemref1dI64(memref<?xi64>) attributes {llvm.emit_c_interface}
func.func private @printU64(i64)
func.func private @printNewline()

// Prints the sum of enough draws to go round the generator's state.
func.func @draw(%generator: !quad.ptr, %greatest: i64) {
  %zero = arith.constant 0 : i64
  %one = arith.constant 1 : i64
  %draws = arith.constant 400 : i64
  %total = scf.for %i = %zero to %draws step %one iter_args(%sum = %zero) -> i64 : i64 {
    %number = func.call @rtrand(%generator, %greatest) : (!quad.ptr, i64) -> i64
    %next = arith.addi %sum, %number : i64
    scf.yield %next : i64
  }
  call @printU64(%total) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @permute(%generator: !quad.ptr, %length: index) {
  %numbers = memref.alloc(%length) : memref<?xi64>
  call @shuffle(%numbers, %generator) : (memref<?xi64>, !quad.ptr) -> ()
  call @printMemref1dI64(%numbers) : (memref<?xi64>) -> ()
  memref.dealloc %numbers : memref<?xi64>
  return
}

func.func @main() {
  %seed = arith.constant 42 : index
  %generator = call @rtsrand(%seed) : (index) -> !quad.ptr
  %often_rejected = arith.constant 3000000000 : i64
  %word = arith.constant 0xFFFFFFFF : i64
  %wide = arith.constant 0x100000007 : i64
  %c6 = arith.constant 6 : index
  %c7 = arith.constant 7 : index
  // CHECK: 598315306419
  call @draw(%generator, %often_rejected) : (!quad.ptr, i64) -> ()
  // CHECK-NEXT: 852706947762
  call @draw(%generator, %word) : (!quad.ptr, i64) -> ()
  // CHECK-NEXT: 867979024894
  call @draw(%generator, %wide) : (!quad.ptr, i64) -> ()
  // CHECK: [2,  3,  1,  0,  4,  5]
  call @permute(%generator, %c6) : (!quad.ptr, index) -> ()
  // CHECK: [6,  1,  4,  2,  0,  3,  5]
  call @permute(%generator, %c7) : (!quad.ptr, index) -> ()
  call @rtdrand(%generator) : (!quad.ptr) -> ()
  return
}
