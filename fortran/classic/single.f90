!> The working precision of the single-precision build. Every other source is shared with the other build.
module classic_precision
   use, intrinsic :: iso_fortran_env, only: real32
   implicit none
   private

   integer, parameter, public :: wp = real32
end module classic_precision
