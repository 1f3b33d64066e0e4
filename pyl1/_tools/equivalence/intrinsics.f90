!> The intrinsic functions that the mended LWMED uses, on terms. mended.py has the same ones for the twin.
module pyl1_intrinsics
   use pyl1_symbols
   implicit none
   private
   public :: exponent, max, maxloc, maxval, merge, min, scale

   integer, parameter :: larger = 8, smaller = 9, scaled = 10  ! as in terms.py

   interface exponent
      module procedure exponent_of_term
   end interface
   interface max
      module procedure at_least
   end interface
   interface maxloc
      module procedure place_of_largest
   end interface
   interface maxval
      module procedure largest
   end interface
   interface merge
      module procedure term_or_constant
   end interface
   interface min
      module procedure at_most
   end interface
   interface scale
      module procedure scaled_term
   end interface

contains

   !> A whole number that names the term. It is negative and no multiple of 16, so that rounding it down would show.
   pure integer function exponent_of_term(a)
      type(pyl1_term), intent(in) :: a
      exponent_of_term = -16 * a%number - 9
   end function exponent_of_term

   elemental type(pyl1_term) function at_least(bound, a)
      real(8), intent(in) :: bound
      type(pyl1_term), intent(in) :: a
      at_least%number = make_term(larger, make_constant(bound), a%number)
   end function at_least

   elemental type(pyl1_term) function at_most(a, bound)
      type(pyl1_term), intent(in) :: a
      real(8), intent(in) :: bound
      at_most%number = make_term(smaller, a%number, make_constant(bound))
   end function at_most

   pure integer function place_of_largest(a, dimension) result(best)
      type(pyl1_term), intent(in) :: a(:)
      integer, intent(in) :: dimension
      integer :: place

      best = 1
      do place = 2, size(a, dimension)
         if (a(place) > a(best)) best = place
      end do
   end function place_of_largest

   pure type(pyl1_term) function largest(a)
      type(pyl1_term), intent(in) :: a(:)
      integer :: place

      largest = a(1)
      do place = 2, size(a)
         largest%number = make_term(larger, largest%number, a(place)%number)
      end do
   end function largest

   elemental type(pyl1_term) function term_or_constant(a, constant, mask)
      type(pyl1_term), intent(in) :: a
      real(8), intent(in) :: constant
      logical, intent(in) :: mask
      term_or_constant = constant
      if (mask) term_or_constant = a
   end function term_or_constant

   elemental type(pyl1_term) function scaled_term(a, power)
      type(pyl1_term), intent(in) :: a
      integer, intent(in) :: power
      scaled_term%number = make_term(scaled, a%number, make_constant(dble(power)))
   end function scaled_term

end module pyl1_intrinsics
