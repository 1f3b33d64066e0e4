! The same two modules in single precision, under names of their own.
#define real64 real32
#define pyl1_mended pyl1_mended_single
#define pyl1_mended_c pyl1_mended_c_single
#define pyl1_lwmed pyl1_lwmed_single
#define pyl1_bl1s pyl1_bl1s_single
#define pyl1_bl1 pyl1_bl1_single
#include "mended.f90"
#include "c_interface.f90"

! fpm looks for modules without running the preprocessor.
#if 0
module pyl1_mended_single
   implicit none
   private
end module pyl1_mended_single
#endif
