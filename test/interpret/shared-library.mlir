// Memrefs reach a library as they would from compiled code.
// RUN: split-file %s %t
// RUN: %cc -shared -fPIC %t/library.c -o %t/library.so
// RUN: terrace run --interpret %t/program.mlir --shared-libs=%t/library.so | FileCheck %s
// RUN: not terrace run --interpret %t/program.mlir --shared-libs=%t/absent.so 2>&1 | FileCheck %s --check-prefix=ABSENT

// CHECK: 60
// ABSENT: error: cannot load '{{.*}}absent.so'

//--- library.c
typedef struct { long *allocated, *aligned, offset, size, stride; } Array;

void _mlir_ciface_number(Array *array) {
  for (long i = 0; i < array->size; i++) array->aligned[array->offset + i * array->stride] = i;
}

void scale(long *allocated, long *aligned, long offset, long size, long stride, signed char factor) {
  for (long i = 0; i < size; i++) aligned[offset + i * stride] *= -factor;
}

long sum(long rank, Array *array) {
  long total = 0;
  for (long i = 0; i < array->size; i++) total += array->aligned[array->offset + i * array->stride];
  return total * rank;
}

//--- program.mlir
func.func private @number(memref<4xi64>) attributes {llvm.emit_c_interface}
func.func private @scale(memref<4xi64>, i8)
func.func private @sum(memref<*xi64>) -> i64
func.func private @printI64(i64)

func.func @main() {
  %array = memref.alloca() : memref<4xi64>
  %any = memref.cast %array : memref<4xi64> to memref<*xi64>
  %factor = arith.constant -10 : i8
  call @number(%array) : (memref<4xi64>) -> ()
  call @scale(%array, %factor) : (memref<4xi64>, i8) -> ()
  %total = call @sum(%any) : (memref<*xi64>) -> i64
  call @printI64(%total) : (i64) -> ()
  return
}
