// RUN: terrace run --load-dialect-plugin=%plugin --interpret %s | FileCheck %s
// RUN: terrace run --load-dialect-plugin=%plugin -O0 %s | FileCheck %s
// RUN: terrace build --load-dialect-plugin=%plugin -O3 %s -o %t && %t | FileCheck %s

!square = !array.matrix<2, 2>

// m * transpose(m) + m * transpose(m)
func.func @twice_gram(%m: !array.matrix<2, 3>) -> !square {
  %t = array.transpose %m : !array.matrix<2, 3>
  %gram = array.mul %m, %t : !array.matrix<2, 3>, !array.matrix<3, 2> -> !square
  %twice = array.add %gram, %gram : !square
  return %twice : !square
}

func.func @main() {
  %m = array.constant dense<[[1.0, 2.0, 3.0], [4.0, 5.0, 6.0]]> : tensor<2x3xf64>
  %g = call @twice_gram(%m) : (!array.matrix<2, 3>) -> !square
  // CHECK: ( 28, 64 )
  // CHECK-NEXT: ( 64, 154 )
  array.print %g : !square

  %fibonacci = array.constant dense<[[1.0, 1.0], [1.0, 0.0]]> : tensor<2x2xf64>
  %one = arith.constant 1 : index
  %ten = arith.constant 10 : index
  %power = scf.for %i = %one to %ten step %one iter_args(%so_far = %fibonacci) -> !square {
    %next = array.mul %so_far, %fibonacci : !square, !square -> !square
    scf.yield %next : !square
  }
  // CHECK-NEXT: ( 89, 55 )
  // CHECK-NEXT: ( 55, 34 )
  array.print %power : !square
  return
}
