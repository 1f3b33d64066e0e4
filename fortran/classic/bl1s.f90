!> BL1S: a line by descent through weighted medians (Bidabad, "New Algorithms for L1 Norm Regression",
!> Algorithm 2). A reimplementation that keeps the printed listing's faults; lwmed.f90 explains the [tags].
module classic_bl1s
   use classic_lwmed, only: lwmed
   use classic_precision, only: wp
   use classic_support, only: zero, no_row, cycling, out_of_bounds, no_memory
   use classic_support, only: cycle_watch, history, has_repeated, record, outcome
   implicit none
   private
   public :: bl1s

contains

   function bl1s(n, x, y, start, coef, basis, iterations, trace) result(status)
      integer, intent(in) :: n
      real(wp), intent(in) :: x(n), y(n)
      integer, intent(in) :: start  !! the first pivot row, or no_row for the listing's choice
      real(wp), intent(inout) :: coef(2)  !! intercept and slope; untouched unless the run reaches Step 4
      integer, intent(out) :: basis(2)  !! the last pivot row and the last median row
      integer, intent(out) :: iterations
      type(history), intent(inout) :: trace
      integer :: status

      integer :: row, pivot, previous, median
      integer, allocatable :: order(:)
      real(wp), allocatable :: values(:), weights(:)
      type(cycle_watch) :: watch

      allocate (values(n), weights(n), source=zero, stat=status)
      if (status == 0) allocate (order(n), source=no_row, stat=status)
      if (status == 0) allocate (watch%counters(1), watch%pivots(1), watch%order(n), stat=status)
      if (status /= 0) status = no_memory
      if (status == no_memory) return

      ! [Step 0, start] Begin at the middle row.
      pivot = start
      if (start == no_row) then
         pivot = n / 2
      end if
      previous = no_row
      iterations = 0
      do

         ! [Step 1, label 30] Find the slope from the pivot to every other row.
         do row = 1, pivot - 1
            weights(row) = x(row) - x(pivot)
            values(row) = (y(row) - y(pivot)) / weights(row)
         end do
         weights(pivot) = zero
         values(pivot) = zero
         do row = pivot + 1, n
            weights(row) = x(row) - x(pivot)
            values(row) = (y(row) - y(pivot)) / weights(row)
         end do
         iterations = iterations + 1

         ! [Step 2, label 50+2] Take the weighted median of the slopes.
         median = lwmed(n, values, weights, order)
         basis(:) = [pivot, median]
         call record(trace, iterations, basis, values, weights, order)
         if (median == no_row) then
            status = out_of_bounds
            return
         end if

         ! [Step 3, label 50+3] Stop if the median is the row just left.
         if (median == previous) then
            exit
         end if
         previous = pivot
         pivot = median

         ! [Added] Report a cycle.
         if (has_repeated(watch, [previous], [pivot], order) .or. iterations >= trace%budget) then
            status = cycling
            return
         end if
      end do

      ! [Step 4, label 60] Read off the line.
      coef(2) = values(median)
      coef(1) = y(pivot) - coef(2) * x(pivot)
      status = outcome(coef)
      return
   end function bl1s

end module classic_bl1s
