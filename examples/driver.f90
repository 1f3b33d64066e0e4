!> Speaks pyl1's port protocol for routines in Fortran, with or without --batch. To check your own, change the
!> three calls. These are to fortran/classic, whose precision is the file single.f90 or double.f90.
program driver
   use, intrinsic :: iso_fortran_env, only: iostat_end, output_unit
   use classic_bl1, only: bl1
   use classic_bl1s, only: bl1s
   use classic_lwmed, only: lwmed
   use classic_precision, only: wp
   use classic_support, only: history, no_row
   implicit none

   character(len=8) :: routine, stated_precision
   integer :: rows, columns, status

   do
      read (*, *, iostat=status) routine, stated_precision, rows, columns
      if (status == iostat_end) exit
      if (status /= 0) error stop "a case must start with ROUTINE PRECISION ROWS COLUMNS"
      call answer(routine, rows, columns)
      print "(a)", "end"
      flush (output_unit)
   end do

contains

   subroutine answer(routine, n, k)
      character(len=*), intent(in) :: routine
      integer, intent(in) :: n, k

      real(wp), allocatable :: x(:, :), y(:)
      integer, allocatable :: order(:)
      real(wp) :: coef(k + 1)
      integer :: basis(k + 1), iterations, row, status
      integer, target :: no_rows(0, 0)
      type(history) :: no_trace

      allocate (x(n, k), y(n))
      do row = 1, n
         read (*, *) y(row), x(row, :)
      end do

      no_trace%rows => no_rows
      select case (routine)
      case ("lwmed")
         allocate (order(n), source=no_row)
         row = lwmed(n, y, x(:, 1), order)
         print "(a, 1x, i0)", "row", row
         return
      case ("bl1s")
         status = bl1s(n, x(:, 1), y, no_row, coef, basis, iterations, no_trace)
      case default
         status = bl1(n, k + 1, x, y, spread(no_row, 1, k), coef, basis, iterations, no_trace)
      end select
      if (status /= 0) error stop "the routine cycles, overruns an array, ends with NaN or has no memory"

      ! Formats, since list-directed output may fold a long line. Seventeen digits name any double.
      print "(a, *(1x, es24.16e3))", "coef", coef
      print "(a, *(1x, i0))", "basis", basis
      print "(a, 1x, i0)", "iterations", iterations
   end subroutine answer

end program driver
