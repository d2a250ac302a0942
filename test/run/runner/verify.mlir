// RUN: %check-run %s --match-full-lines
// RUN: terrace run --interpret %s 2>&1 >/dev/null | FileCheck %s --check-prefix=ERR

func.func private @verifyMemRefF32(memref<*xf32>, memref<*xf32>) -> i64 attributes {llvm.emit_c_interface}
func.func private @verifyMemRefI32(memref<*xi32>, memref<*xi32>) -> i64 attributes {llvm.emit_c_interface}
func.func private @stdSortI64(index, memref<?xi64>) attributes {llvm.emit_c_interface}
func.func private @printMemref1dI64(memref<?xi64>) attributes {llvm.emit_c_interface}
func.func private @printFlops(f64)
func.func private @printI64(i64)
func.func private @printNewline()
func.func private @rtclock() -> f64
func.func private @nanoTime() -> i64 attributes {llvm.emit_c_interface}

memref.global "private" constant @actual : memref<2x2xf32> = dense<[[1.0000001, 2.1], [0x7F800000, 0.0]]>
memref.global "private" constant @expected : memref<2x2xf32> = dense<[[1.0, 2.0], [0x7F800000, -0.0]]>
memref.global "private" constant @ones : memref<12xi32> = dense<1>
memref.global "private" constant @twos : memref<12xi32> = dense<2>
memref.global "private" constant @short : memref<3xi32> = dense<1>
memref.global "private" @unsorted : memref<12xi64> = dense<[5, -3, 9, 0, 5, 12, -8, 7, 1, 3, 2, -100]>

func.func @show(%number: i64) {
  call @printI64(%number) : (i64) -> ()
  call @printNewline() : () -> ()
  return
}

func.func @main() {
  // CHECK: 2
  // ERR:      2.1 != 2 offset = 1
  // ERR-NEXT: inf != inf offset = 2
  %actual = memref.get_global @actual : memref<2x2xf32>
  %expected = memref.get_global @expected : memref<2x2xf32>
  %a = memref.cast %actual : memref<2x2xf32> to memref<*xf32>
  %b = memref.cast %expected : memref<2x2xf32> to memref<*xf32>
  %float_errors = call @verifyMemRefF32(%a, %b) : (memref<*xf32>, memref<*xf32>) -> i64
  call @show(%float_errors) : (i64) -> ()

  // CHECK-NEXT: 12
  // ERR-COUNT-9: 1 != 2 offset =
  // ERR-NEXT: 1 != 2 offset = 9
  %ones = memref.get_global @ones : memref<12xi32>
  %twos = memref.get_global @twos : memref<12xi32>
  %c = memref.cast %ones : memref<12xi32> to memref<*xi32>
  %d = memref.cast %twos : memref<12xi32> to memref<*xi32>
  %int_errors = call @verifyMemRefI32(%c, %d) : (memref<*xi32>, memref<*xi32>) -> i64
  call @show(%int_errors) : (i64) -> ()

  // CHECK-NEXT: -1
  // ERR-NEXT: sizes = [12] strides = [1]base@ = {{.*}} sizes = [3]
  %short = memref.get_global @short : memref<3xi32>
  %e = memref.cast %short : memref<3xi32> to memref<*xi32>
  %incomparable = call @verifyMemRefI32(%c, %e) : (memref<*xi32>, memref<*xi32>) -> i64
  call @show(%incomparable) : (i64) -> ()

  // ERR-SAME: 2.500000 GFLOPS
  %flops = arith.constant 2.5e9 : f64
  call @printFlops(%flops) : (f64) -> ()

  // CHECK: [-8,  -3,  0,  1,  2,  3,  5,  5,  7,  9,  12,  -100]
  %c11 = arith.constant 11 : index
  %unsorted = memref.get_global @unsorted : memref<12xi64>
  %numbers = memref.cast %unsorted : memref<12xi64> to memref<?xi64>
  call @stdSortI64(%c11, %numbers) : (index, memref<?xi64>) -> ()
  call @printMemref1dI64(%numbers) : (memref<?xi64>) -> ()

  // Both clocks count from 1970, so they are past the year 2000.
  // CHECK-NEXT: 1
  %seconds = call @rtclock() : () -> f64
  %nanoseconds = call @nanoTime() : () -> i64
  %then_seconds = arith.constant 946684800.0 : f64
  %then_nanoseconds = arith.constant 946684800000000000 : i64
  %first = arith.cmpf ogt, %seconds, %then_seconds : f64
  %second = arith.cmpi sgt, %nanoseconds, %then_nanoseconds : i64
  %both = arith.andi %first, %second : i1
  %flag = arith.extui %both : i1 to i64
  call @show(%flag) : (i64) -> ()
  return
}
