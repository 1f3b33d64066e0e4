!> The working precision of the double-precision build. Every other source is shared with the other build.
module classic_precision
   use, intrinsic :: iso_fortran_env, only: real64
   implicit none
   private

   integer, parameter, public :: wp = real64
end module classic_precision
