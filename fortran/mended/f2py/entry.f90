!> The entry points that mended.pyf.in describes to f2py.
module mended_entry
   use, intrinsic :: iso_c_binding, only: c_int
   use pyl1_mended, only: wp, lwmed, bl1s, bl1
   implicit none
   private
   public :: call_lwmed, call_regression

contains

   subroutine call_lwmed(n, values, weights, status, median, dual) bind(c)
      integer(c_int), intent(in) :: n
      real(wp), intent(in) :: values(n), weights(n)
      integer(c_int), intent(out) :: status, median
      real(wp), intent(out) :: dual(n)

      status = lwmed(n, values, weights, median, dual)
   end subroutine call_lwmed

   !> Runs BL1S if `simple` is not 0 and BL1 otherwise. It records the rows of the first `room` iterations, and the
   !> values and weights of the first `kept`.
   subroutine call_regression(simple, n, m, x, y, room, kept, status, coef, basis, dual, iterations, &
                              steps, trail) bind(c)
      integer(c_int), intent(in) :: simple, n, m, room, kept
      real(wp), intent(in) :: x(n, m - 1), y(n)
      integer(c_int), intent(out) :: status, basis(m), iterations
      real(wp), intent(out) :: coef(m), dual(n)
      integer(c_int), intent(inout) :: steps(m + 1, room)
      real(wp), intent(inout) :: trail(2 * n, kept)

      if (simple /= 0) then
         status = bl1s(n, x(:, 1), y, coef, basis, dual, iterations, steps, trail)
      else
         status = bl1(n, m, x, y, coef, basis, dual, iterations, steps, trail)
      end if
   end subroutine call_regression

end module mended_entry
