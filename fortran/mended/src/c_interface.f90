!> The functions that include/pyl1_mended.h declares.
module pyl1_mended_c
   use, intrinsic :: iso_c_binding, only: c_associated, c_f_pointer, c_int, c_ptr
   use pyl1_mended, only: wp, lwmed, bl1
   implicit none
   private
   public :: pyl1_lwmed, pyl1_bl1s, pyl1_bl1

contains

   integer(c_int) function pyl1_lwmed(n, values, weights, median, dual) result(status) bind(c)
      integer(c_int), value :: n
      real(wp), intent(in) :: values(n), weights(n)
      integer(c_int), intent(out) :: median
      real(wp), intent(out) :: dual(n)

      status = lwmed(n, values, weights, median, dual)
   end function pyl1_lwmed

   integer(c_int) function pyl1_bl1s(n, x, y, coef, basis, dual, iterations, room, steps) result(status) bind(c)
      integer(c_int), value :: n, room
      real(wp), intent(in) :: x(n), y(n)
      real(wp), intent(out) :: coef(2), dual(n)
      integer(c_int), intent(out) :: basis(2), iterations
      type(c_ptr), value :: steps

      status = pyl1_bl1(n, 2, x, y, coef, basis, dual, iterations, room, steps)
   end function pyl1_bl1s

   integer(c_int) function pyl1_bl1(n, m, x, y, coef, basis, dual, iterations, room, steps) result(status) bind(c)
      integer(c_int), value :: n, m, room
      real(wp), intent(in) :: x(n, m - 1), y(n)
      real(wp), intent(out) :: coef(m), dual(n)
      integer(c_int), intent(out) :: basis(m), iterations
      type(c_ptr), value :: steps
      integer(c_int), pointer :: rows(:, :)

      nullify (rows)  ! a null pointer stands for an absent argument
      if (c_associated(steps)) call c_f_pointer(steps, rows, [m + 1, max(room, 0)])
      status = bl1(n, m, x, y, coef, basis, dual, iterations, rows)
   end function pyl1_bl1

end module pyl1_mended_c
