// RUN: terrace-opt %s --split-input-file --verify-diagnostics --load-dialect-plugin=%plugin

// expected-error @+1 {{a matrix cannot be empty}}
func.func private @empty(!array.matrix<0, 2>)

// -----

func.func @inner(%m: !array.matrix<2, 3>) {
  // expected-error @+1 {{multiplies 3 columns by 2 rows}}
  %p = array.mul %m, %m : !array.matrix<2, 3>, !array.matrix<2, 3> -> !array.matrix<2, 3>
  return
}

// -----

func.func @outer(%m: !array.matrix<2, 2>) {
  // expected-error @+1 {{must give 2 rows and 2 columns}}
  %p = array.mul %m, %m : !array.matrix<2, 2>, !array.matrix<2, 2> -> !array.matrix<2, 3>
  return
}

// -----

func.func @number(%x: f64) {
  // expected-error @+1 {{operand 'input' must be a !array.matrix}}
  array.print %x : f64
  return
}

// -----

// expected-error @+1 {{cannot work out the type of 'result'}}
%m = array.constant dense<1> : tensor<2xi8>
