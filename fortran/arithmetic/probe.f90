!> The build runs this. It fails, and says why, unless the compiler and its flags give plain IEEE arithmetic.
program probe
   use, intrinsic :: iso_fortran_env, only: real64
   implicit none

   ! Volatile, so that the compiler cannot work the answers out by itself.
   real(real64), volatile :: zero = 0, three = 3, five = 5, small = 2.0_real64**(-60), least = tiny(1.0_real64), kept
   real(real64) :: a, b

   a = zero / zero
   call require(.not. (a <= three) .and. .not. (a > three) .and. a /= a, "assumes that there is no NaN")

   kept = least / 4
   call require(kept > 0, "flushes subnormal numbers to zero")

   a = three
   b = a + small
   call require(b - a == 0, "reorders sums, or keeps extra precision")

   a = five
   kept = five / three
   call require(a / 3 == kept, "multiplies by a reciprocal in place of dividing")

   a = -zero
   kept = a + 0
   call require(1 / kept > 0, "ignores the sign of zero")

   call require(storage_size(0) == 32 .and. storage_size(0.0) == 32, "changes the default kinds")

contains

   subroutine require(holds, otherwise)
      logical, intent(in) :: holds
      character(len=*), intent(in) :: otherwise

      if (holds) return
      print "(a)", otherwise
      stop 1
   end subroutine require

end program probe
