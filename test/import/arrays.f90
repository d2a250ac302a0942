! Fortran's arrays, descriptors, derived types and run-time library.
! RUN: terrace import %s -o %t.mlir 2>&1 | count 0
! RUN: FileCheck %s --check-prefix=IR < %t.mlir
! RUN: terrace run -O0 %t.mlir | FileCheck %s
! RUN: terrace run -O3 %t.mlir | FileCheck %s
program arrays
  implicit none
  type particle
    real :: mass
    complex :: place
  end type
  real(8), allocatable :: grid(:, :)
  integer :: a(3), b(3), i
  type(particle) :: p

  allocate(grid(0:3, 2))
  grid = reshape([(real(i, 8), i = 1, 8)], [4, 2])
  call smooth(grid(:, 2), grid(::2, 1))
  ! CHECK: 18.0 33.0
  print '(2f6.1)', sum(grid(:, 1)), sum(grid(:, 2)) + 7

  ! Dummy arguments are apart during one call, and not from one call to the next.
  a = 1
  b = 10
  do i = 1, 3
    call accumulate(a, b)
    call accumulate(b, a)
  end do
  ! CHECK: 85 138
  print '(2i5)', a(1), b(3)

  p = particle(2, (1, 2))
  ! CHECK: -6.0 8.0 done
  print '(2f5.1, 1x, a)', p%mass * p%place**2, trim('done  ')
contains
  subroutine smooth(from, to)
    real(8), intent(in) :: from(:)
    real(8), intent(out) :: to(:)
    to = (from(1:3:2) + from(2:4:2)) / 2 - 0.5
  end subroutine

  ! IR-LABEL: func.func private @_QFPaccumulate(
  ! IR-SAME: llvm.noalias
  ! IR: in "call:_QFPaccumulate/{{.*}}Eto"
  subroutine accumulate(to, from)
    integer :: to(3), from(3)
    to = to + from
  end subroutine
end program
