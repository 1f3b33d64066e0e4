!> What BL1S and BL1 call in place of LWMED, which is proved by itself. The work is done in runtime.c.
module pyl1_stand_in
   use, intrinsic :: iso_c_binding, only: c_int
   use pyl1_symbols, only: pyl1_term
   implicit none
   private
   public :: lwmed, stand_in

   interface
      integer(c_int) function stand_in(n, values, weights, order, is_listing) bind(c)
         import :: c_int, pyl1_term
         integer(c_int), value :: n, is_listing
         type(pyl1_term), intent(in) :: values(n)
         type(pyl1_term), intent(inout) :: weights(n)
         integer(c_int), intent(inout) :: order(n)
      end function stand_in
   end interface

contains

   integer function lwmed(n, values, weights, order)
      integer, intent(in) :: n
      type(pyl1_term), intent(in) :: values(n)
      type(pyl1_term), intent(inout) :: weights(n)
      integer, intent(inout) :: order(n)

      lwmed = stand_in(n, values, weights, order, 0)
   end function lwmed

end module pyl1_stand_in

!> The listing's, which knows no modules.
integer function lwmed_stand_in(n, values, weights, order)
   use pyl1_stand_in, only: stand_in
   use pyl1_symbols, only: pyl1_term
   implicit none
   integer, intent(in) :: n
   type(pyl1_term), intent(in) :: values(n)
   type(pyl1_term), intent(inout) :: weights(n)
   integer, intent(inout) :: order(n)

   lwmed_stand_in = stand_in(n, values, weights, order, 1)
end function lwmed_stand_in
