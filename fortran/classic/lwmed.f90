!> LWMED: a weighted median by partial sorting (Bidabad, "New Algorithms for L1 Norm Regression", section 2.1).
!>
!> A reimplementation that keeps the printed listing's operations, their order and their faults.
!> Each [tag] gives the paper's step and the place in the listing: "label 4+1" is one statement after
!> label 4, and "loop 4" is the DO statement that ends there. `.not. a <= b` is not `a > b` when either is NaN.
module classic_lwmed
   use classic_precision, only: wp
   use classic_support, only: zero, no_row, swap, holds_row
   implicit none
   private
   public :: lwmed

contains

   !> Returns the median's row, or no_row where the listing would index out of bounds.
   function lwmed(n, values, weights, order) result(median)
      integer, intent(in) :: n
      real(wp), intent(in) :: values(n)
      real(wp), intent(inout) :: weights(n)  !! replaced by their magnitudes
      integer, intent(inout) :: order(n)  !! work space; what an earlier call left here can change the result
      integer :: median

      integer :: row, kept, low, high, middle, second, up, down
      real(wp) :: negative, at_zero, positive, below, above, left, right, split, centre

      ! [Step 0, start] Clear the sums.
      kept = 0
      at_zero = zero
      positive = zero
      negative = zero

      ! [Step 1, loop 4] Weigh the values by sign.
      do row = 1, n
         weights(row) = abs(weights(row))
         if (values(row) < zero) then
            negative = negative + weights(row)
         else if (values(row) == zero) then
            at_zero = at_zero + weights(row)
         else
            positive = positive + weights(row)
         end if
      end do
      above = positive + at_zero
      below = negative + at_zero

      ! [Step 2, label 4+3] Keep the heavier side of zero.
      if (.not. above <= below) then
         above = zero
         do row = 1, n
            if (.not. values(row) <= zero) then
               kept = kept + 1
               order(kept) = row
            end if
         end do
      else
         below = zero
         do row = 1, n
            if (.not. values(row) > zero) then
               kept = kept + 1
               order(kept) = row
            end if
         end do
      end if
      low = 1
      high = kept

      ! [Added] Report an empty side.
      if (kept == 0) then
         median = no_row
         return
      end if

      ! [Step 3, label 10] Narrow the range while it holds three rows or more.
      do while (high > low + 1)

         ! [Step 4, label 30] Split at the median of three.
         middle = (low + high) / 2
         second = low + 1
         call swap(order, middle, second)
         if (.not. values(order(second)) <= values(order(high))) then
            call swap(order, second, high)
         end if
         if (.not. values(order(low)) <= values(order(high))) then
            call swap(order, low, high)
         end if
         if (.not. values(order(second)) <= values(order(low))) then
            call swap(order, second, low)
         end if

         ! [Step 5, label 60] Start a scan from each end.
         median = order(low)
         up = second
         down = high
         split = values(median)
         left = below
         right = above
         do

            ! [Step 5a, label 70] Scan up past the smaller values.
            do
               left = left + weights(order(up))
               up = up + 1
               if (.not. holds_row(order, up)) then
                  median = no_row
                  return
               end if
               if (.not. values(order(up)) < split) then
                  exit
               end if
            end do

            ! [Step 5b, label 80] Scan down past the larger values, then exchange.
            do
               right = right + weights(order(down))
               down = down - 1
               if (.not. values(order(down)) > split) then
                  exit
               end if
            end do
            if (down <= up) then
               exit
            end if
            call swap(order, up, down)
         end do

         ! [Step 6, label 90] Weigh the split itself.
         centre = weights(median)
         if (up == down) then
            centre = centre + weights(order(up))
            up = up + 1
            down = down - 1
         end if

         ! [Step 6a, label 100] Stop if the sides balance, or go on in the heavier one.
         if (centre >= abs(right - left)) then
            return
         end if
         if (.not. left > right) then
            below = left + centre
            low = up
         else
            above = right + centre
            low = second
            high = down
         end if
      end do

      ! [Step 3a, label 10+1] Choose between the last two rows.
      median = order(low)
      if (low == high) then
         return
      end if
      if (.not. values(order(low)) <= values(order(high))) then
         call swap(order, low, high)
         median = order(low)
      end if
      if (above + weights(order(high)) > below + weights(order(low))) then
         median = order(high)
      end if
      return
   end function lwmed

end module classic_lwmed
