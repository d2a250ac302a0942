! Fortran's arrays of explicit and assumed shape, and its sections, become arrays in affine loops.
! RUN: terrace import %s -o %t.low.mlir
! RUN: terrace-opt %t.low.mlir --mem2reg --canonicalize --cse --raise --canonicalize --cse -o %t.mlir
! RUN: FileCheck %s < %t.mlir
! RUN: terrace run -O0 %t.low.mlir > %t.expected
! RUN: terrace run -O0 %t.mlir | diff %t.expected -

! CHECK-LABEL: func.func @multiply_
! CHECK: affine.for %[[J:.*]] = 1 to
! CHECK: affine.for %[[K:.*]] = 1 to
! CHECK: affine.for %[[I:.*]] = 1 to
! CHECK: affine.load %{{.*}}[%[[K]] - 1, %[[I]] - 1] : memref<?x?xf64>
! CHECK: affine.store %{{.*}}[%[[J]] - 1, %[[I]] - 1] : memref<?x?xf64>
subroutine multiply(a, b, c)
  real(8) :: a(:, :), b(:, :), c(:, :)
  do j = 1, size(c, 2)
    do k = 1, size(a, 2)
      do i = 1, size(c, 1)
        c(i, j) = c(i, j) + a(i, k) * b(k, j)
      end do
    end do
  end do
end subroutine

! CHECK-LABEL: func.func @relax_
! CHECK-COUNT-3: affine.for
! CHECK-COUNT-4: affine.load %{{.*}} : memref<?x?xf64>
! CHECK-COUNT-2: affine.for
subroutine relax(n, steps, u, v)
  integer :: steps
  real(8) :: u(0:n + 1, 0:n + 1), v(0:n + 1, 0:n + 1)
  do k = 1, steps
    do j = 1, n
      do i = 1, n
        v(i, j) = (u(i - 1, j) + u(i + 1, j) + u(i, j - 1) + u(i, j + 1)) / 4
      end do
    end do
    u(1:n, 1:n) = v(1:n, 1:n)
  end do
end subroutine

! CHECK-LABEL: func.func @substitute_
! CHECK-COUNT-2: affine.for
! CHECK: affine.load %{{.*}} : memref<?x?xf64>
subroutine substitute(n, lda, a, x)
  real(8) :: a(lda, *), x(n)
  do j = n, 1, -1
    do i = 1, j - 1
      x(i) = x(i) - a(i, j) * x(j)
    end do
  end do
end subroutine

program kernels
  interface
    subroutine multiply(a, b, c)
      real(8) :: a(:, :), b(:, :), c(:, :)
    end subroutine
  end interface
  real(8) :: a(6, 6), b(6, 6), c(6, 6), x(5)
  a = reshape([(mod(i * 7, 11), i = 1, 36)], [6, 6])
  b = transpose(a) - 3
  c = 1
  x = 2
  call multiply(a(:, 1:4), b(1:4, :), c)
  call multiply(a(1:6:2, :), b, c(1:6:2, :))
  call relax(4, 2, a, b)
  call substitute(5, 6, a, x)
  print *, a, c, x
end program
