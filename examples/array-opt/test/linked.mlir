// RUN: array-opt %s --lower-to=standard --mlir-print-op-generic | FileCheck %s
// RUN: array-opt --write-reference=%t && grep 'array.transpose' %t/dialect-array.md

// A type is expanded even where no operation of its dialect stands.
// CHECK: function_type = (memref<2x3xf64>) -> ()
func.func private @declared(!array.matrix<2, 3>)
