!> Calls the mended routines from Fortran, in either precision. It speaks the protocol of `pyl1 check`:
!>   pyl1 check --routine bl1 --reference mended --batch -- fortran_driver
program driver
   use, intrinsic :: iso_fortran_env, only: iostat_end, output_unit
   use pyl1_mended, only: optimal, no_memory
   implicit none

   ! Formats, since list-directed output may fold a long line. Seventeen digits name any double.
   character(len=*), parameter :: reals = "(a, *(1x, es24.16e3))", integers = "(a, *(1x, i0))"
   character(len=8) :: routine, stated_precision
   integer :: n, m, columns, status, iterations, step
   integer, allocatable :: basis(:), steps(:, :)

   do
      read (*, *, iostat=status) routine, stated_precision, n, columns
      if (status == iostat_end) exit
      if (status /= 0) error stop "a case must start with ROUTINE PRECISION ROWS COLUMNS"
      m = columns + 1
      allocate (basis(m), steps(m + 1, 8000 + 804 * m))  ! no run takes more iterations

      if (stated_precision == "single") then
         call solve_in_single()
      else
         call solve_in_double()
      end if
      if (status == no_memory) error stop "out of memory"

      if (routine == "lwmed") then
         print integers, "row", basis(1)
      else
         print integers, "basis", basis
         print integers, "iterations", iterations
         do step = 1, iterations
            print integers, "step", step, steps(:, step)
         end do
      end if
      print "(2a, /, a)", "status ", trim(merge("optimal ", "unproved", status == optimal)), "end"
      flush (output_unit)
      deallocate (basis, steps)
   end do

contains

   subroutine solve_in_double()
      use pyl1_mended, only: wp, lwmed, bl1s, bl1
      real(wp), allocatable :: x(:, :), y(:), coef(:), dual(:)
      integer :: row

      allocate (x(n, m - 1), y(n), coef(m), dual(n))
      read (*, *) (y(row), x(row, :), row=1, n)
      if (routine == "lwmed") status = lwmed(n, y, x(:, 1), basis(1), dual)
      if (routine == "bl1s") status = bl1s(n, x(:, 1), y, coef, basis, dual, iterations, steps)
      if (routine == "bl1") status = bl1(n, m, x, y, coef, basis, dual, iterations, steps)
      if (routine /= "lwmed") print reals, "coef", coef
      print reals, "dual", dual
   end subroutine solve_in_double

   !> Only the module's name differs.
   subroutine solve_in_single()
      use pyl1_mended_single, only: wp, lwmed, bl1s, bl1
      real(wp), allocatable :: x(:, :), y(:), coef(:), dual(:)
      integer :: row

      allocate (x(n, m - 1), y(n), coef(m), dual(n))
      read (*, *) (y(row), x(row, :), row=1, n)
      if (routine == "lwmed") status = lwmed(n, y, x(:, 1), basis(1), dual)
      if (routine == "bl1s") status = bl1s(n, x(:, 1), y, coef, basis, dual, iterations, steps)
      if (routine == "bl1") status = bl1(n, m, x, y, coef, basis, dual, iterations, steps)
      if (routine /= "lwmed") print reals, "coef", coef
      print reals, "dual", dual
   end subroutine solve_in_single

end program driver
