// Memrefs are followed across the lowering that turns them into parts, into and out of external functions.

// RUN: terrace-opt %s --expand-memref --validate-each --validate-trials=16 --validate-steps=2000 -o %t 2>&1 | FileCheck %s
// RUN: terrace build -O0 %s --emit=llvm --validate-each --validate-trials=16 --validate-steps=2000 -o %t 2>&1 | FileCheck %s --check-prefix=DRIVER
// CHECK: checked 4 changed functions in {{[1-9][0-9]+}} runs; could not exercise 0
// DRIVER: validate-each: checked {{[1-9][0-9]*}} changed functions in {{[0-9]+}} runs; could not exercise 0

memref.global @total : memref<f32> = dense<0.0>
func.func private @make(memref<*xf32>) -> memref<?xf32>
func.func private @wrapped(memref<?xf32>, i32) -> memref<?xf32> attributes {llvm.emit_c_interface}

func.func @external(%a: memref<*xf32>, %x: i32) -> memref<?xf32> {
  %made = call @make(%a) : (memref<*xf32>) -> memref<?xf32>
  %result = call @wrapped(%made, %x) : (memref<?xf32>, i32) -> memref<?xf32>
  return %result : memref<?xf32>
}

func.func @strided(%a: memref<?x?xf32, strided<[?, ?], offset: ?>>, %i: index, %j: index) {
  %x = memref.load %a[%i, %j] : memref<?x?xf32, strided<[?, ?], offset: ?>>
  %total = memref.get_global @total : memref<f32>
  memref.store %x, %total[] : memref<f32>
  return
}

func.func @backwards(%a: memref<4xvector<2xi16>, strided<[-1], offset: 3>>, %v: vector<2xi16>, %i: index) {
  memref.store %v, %a[%i] : memref<4xvector<2xi16>, strided<[-1], offset: 3>>
  return
}

func.func private @fresh(%x: f64) -> memref<2xf64> {
  %zero = arith.constant 0 : index
  %half_filled = memref.alloc() : memref<2xf64>
  memref.store %x, %half_filled[%zero] : memref<2xf64>
  return %half_filled : memref<2xf64>
}

// With a huge first bound and no second one, this is one step before lowering and very many after.
func.func @grid(%rows: index, %columns: index) {
  scf.forall (%i, %j) in (%rows, %columns) {
    vector.print %j : index
  }
  return
}
