!> COL1, COL2 and COL3: BL1's operations on the rows first to last of one column.
!> A reimplementation of the printed listing's routines; lwmed.f90 explains the [tags].
module classic_columns
   use classic_precision, only: wp
   implicit none
   private
   public :: col1, col2, col3

contains

   pure subroutine col1(first, last, origin, column)
      integer, intent(in) :: first, last
      real(wp), intent(in) :: origin  !! the pivot row's entry
      real(wp), intent(inout) :: column(:)

      integer :: row

      ! [Step 1, start] Move a column's origin to the pivot.
      do row = first, last
         column(row) = column(row) - origin
      end do
   end subroutine col1

   pure subroutine col2(first, last, level, origin, divisor, weights, values)
      integer, intent(in) :: first, last, level
      real(wp), intent(in) :: origin  !! the pivot row's value
      real(wp), intent(in) :: divisor(:)  !! the column being eliminated
      real(wp), intent(inout) :: weights(:), values(:)

      integer :: row

      ! [Step 1, start] Turn the eliminated column into weights.
      do row = first, last
         if (level == 1) then
            weights(row) = divisor(row)
         else
            weights(row) = weights(row) * divisor(row)
         end if
         values(row) = (values(row) - origin) / divisor(row)
      end do
   end subroutine col2

   pure subroutine col3(first, last, divisor, column)
      integer, intent(in) :: first, last
      real(wp), intent(in) :: divisor(:)  !! the column being eliminated
      real(wp), intent(inout) :: column(:)

      integer :: row

      ! [Step 1, start] Divide a column by the eliminated one.
      do row = first, last
         column(row) = column(row) / divisor(row)
      end do
   end subroutine col3

end module classic_columns
