! Prints the sum of the first ten squares.
program squares
  implicit none
  integer :: i, total
  total = 0
  do i = 1, 10
    total = total + i * i
  end do
  print *, total
end program
