!> The entry points that classic.pyf.in describes to f2py.
module classic_entry
   use, intrinsic :: iso_c_binding, only: c_int
   use classic_bl1, only: bl1
   use classic_bl1s, only: bl1s
   use classic_lwmed, only: lwmed
   use classic_precision, only: wp
   use classic_support, only: history, no_row
   implicit none
   private
   public :: call_lwmed, call_regression

contains

   subroutine call_lwmed(n, values, weights, order, median) bind(c)
      integer(c_int), intent(in) :: n
      real(wp), intent(in) :: values(n)
      real(wp), intent(inout) :: weights(n)
      integer(c_int), intent(out) :: order(n), median

      order = no_row
      median = lwmed(n, values, weights, order)
   end subroutine call_lwmed

   !> Runs BL1S if `simple` is not 0 and BL1 otherwise, recording the first `room` iterations.
   subroutine call_regression(simple, n, m, x, y, start, budget, room, kept, status, coef, basis, iterations, &
                              rows, values, weights, order) bind(c)
      integer(c_int), intent(in) :: simple, n, m, start(m - 1), budget, room
      integer(c_int), intent(in) :: kept  !! n to record everything, 0 to record the rows alone
      real(wp), intent(in) :: x(n, m - 1), y(n)
      integer(c_int), intent(out) :: status, basis(m), iterations
      real(wp), intent(inout) :: coef(m)
      integer(c_int), intent(inout), target :: rows(m, room), order(kept, room)
      real(wp), intent(inout), target :: values(kept, room), weights(kept, room)

      type(history) :: trace

      trace = history(rows, values, weights, order, budget)
      if (simple /= 0) then
         status = bl1s(n, x(:, 1), y, start(1), coef, basis, iterations, trace)
      else
         status = bl1(n, m, x, y, start, coef, basis, iterations, trace)
      end if
   end subroutine call_regression

end module classic_entry
