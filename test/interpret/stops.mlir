// Traps, refusals and exhaustion are located errors too.

// RUN: split-file --leading-lines %s %t
// RUN: not terrace run --interpret %t/assert.mlir 2>&1 | FileCheck %t/assert.mlir
// RUN: not terrace run --interpret %t/range.mlir 2>&1 | FileCheck %t/range.mlir
// RUN: not terrace run --interpret %t/abort.mlir 2>&1 | FileCheck %t/abort.mlir
// RUN: not terrace run --interpret %t/tensor.mlir 2>&1 | FileCheck %t/tensor.mlir
// RUN: not terrace run --interpret %t/wide.mlir 2>&1 | FileCheck %t/wide.mlir
// RUN: not terrace run --interpret %t/unknown-op.mlir 2>&1 | FileCheck %t/unknown-op.mlir
// RUN: not terrace run --interpret %t/unknown-symbol.mlir 2>&1 | FileCheck %t/unknown-symbol.mlir
// RUN: not terrace run --interpret %t/callback.mlir 2>&1 | FileCheck %t/callback.mlir
// RUN: not terrace run --interpret %t/utility-signature.mlir 2>&1 | FileCheck %t/utility-signature.mlir
// RUN: not terrace run --interpret %t/huge.mlir 2>&1 | FileCheck %t/huge.mlir
// RUN: not terrace run --interpret %t/recursion.mlir 2>&1 | FileCheck %t/recursion.mlir

//--- assert.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: {{.*}}too bad
func.func @main() {
  %false = arith.constant false
  cf.assert %false, "too bad"
  return
}

//--- range.mlir
// CHECK: :[[@LINE+4]]:{{[0-9]+}}: error: range check failed: -1 is not in [0, 4)
func.func @main() {
  %i = arith.constant -1 : index
  %n = arith.constant 4 : index
  quad.check %i below %n
  return
}

//--- abort.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: the program called 'abort'
func.func private @abort()
func.func @main() {
  call @abort() : () -> ()
  return
}

//--- tensor.mlir
// CHECK: :[[@LINE+2]]:{{[0-9]+}}: error: cannot interpret 'arith.constant' on a value of type 'tensor<2xi32>'
func.func @main() {
  %t = arith.constant dense<1> : tensor<2xi32>
  return
}

//--- wide.mlir
// CHECK: :[[@LINE+2]]:{{[0-9]+}}: error: cannot interpret 'arith.constant' on a value of type 'i129'
func.func @main() {
  %t = arith.constant 1 : i129
  return
}

//--- unknown-op.mlir
// CHECK: :[[@LINE+2]]:{{[0-9]+}}: error: cannot interpret 'other.thing'
func.func @main() {
  "other.thing"() : () -> ()
  return
}

//--- unknown-symbol.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: 'nowhere_to_be_found' is defined neither by the program nor by a loaded library
func.func private @nowhere_to_be_found()
func.func @main() {
  call @nowhere_to_be_found() : () -> ()
  return
}

//--- callback.mlir
// CHECK: :[[@LINE+4]]:{{[0-9]+}}: error: cannot interpret passing a function to native code
func.func private @puts(() -> ())
func.func @main() {
  %f = constant @main : () -> ()
  call @puts(%f) : (() -> ()) -> ()
  return
}

//--- utility-signature.mlir
// CHECK: :[[@LINE+1]]:{{[0-9]+}}: error: 'func.func' op declares the runner utility '@printF32' with the wrong signature
func.func private @printF32(i32)
func.func @main() {
  %c0 = arith.constant 0 : index
  return
}

//--- huge.mlir
// CHECK: :[[@LINE+2]]:{{[0-9]+}}: error: cannot allocate 1000000000000000000 bytes
func.func @main() {
  %a = memref.alloc() : memref<1000000000000000000xi8>
  return
}

//--- recursion.mlir
// CHECK: :[[@LINE+3]]:{{[0-9]+}}: error: calls are nested too deeply
// CHECK: :[[@LINE+2]]:{{[0-9]+}}: note: and {{[0-9]+}} more calls
func.func @main() {
  call @main() : () -> ()
  return
}
