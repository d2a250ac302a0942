subroutine shift(a)
  real :: a(100)
  integer :: i
  do i = 3, 100
    a(i) = a(i - 2) * 3.0
  end do
end subroutine
