!> BL1: m coefficients by descent through weighted medians (Bidabad, "New Algorithms for L1 Norm Regression",
!> Algorithm 4). A reimplementation that keeps the printed listing's faults; lwmed.f90 explains the [tags].
module classic_bl1
   use classic_columns, only: col1, col2, col3
   use classic_lwmed, only: lwmed
   use classic_precision, only: wp
   use classic_support, only: zero, no_row, cycling, out_of_bounds, no_memory
   use classic_support, only: cycle_watch, history, has_repeated, record, outcome
   implicit none
   private
   public :: bl1

contains

   function bl1(n, m, x, y, start, coef, basis, iterations, trace) result(status)
      integer, intent(in) :: n, m  !! rows, and coefficients with the intercept
      real(wp), intent(in) :: x(n, m - 1), y(n)
      integer, intent(in) :: start(m - 1)  !! the first pivot rows, or no_row for the listing's choice
      real(wp), intent(inout) :: coef(m)  !! intercept first; untouched unless the run reaches Step 6
      integer, intent(out) :: basis(m)  !! the last pivot rows, then the last median row
      integer, intent(out) :: iterations
      type(history), intent(inout) :: trace
      integer :: status

      integer :: pivots(m - 1), j, slot, dropped, confirmed, median
      integer, allocatable :: order(:)
      real(wp), allocatable :: values(:), weights(:), columns(:, :)
      real(wp), allocatable :: saved_values(:), saved_weights(:), saved_columns(:, :), heights(:), system(:, :)
      type(cycle_watch) :: watch

      allocate (values(n), weights(n), saved_values(n), saved_weights(n), heights(m - 1), source=zero, stat=status)
      if (status == 0) allocate (columns(n, m - 1), saved_columns(n, m - 1), source=zero, stat=status)
      if (status == 0) allocate (system(m - 1, m - 1), source=zero, stat=status)
      if (status == 0) allocate (order(n), source=no_row, stat=status)
      if (status == 0) allocate (watch%counters(3), watch%pivots(m - 1), watch%order(n), stat=status)
      if (status /= 0) status = no_memory
      if (status == no_memory) return

      ! [Step 0, start] Spread the first pivots evenly.
      iterations = 0
      dropped = no_row
      confirmed = 0
      slot = 1
      do j = 1, m - 1
         pivots(j) = start(j)
         if (start(j) == no_row) then
            pivots(j) = j * n / m
         end if
      end do
      do

         ! [Step 1, label 40] Start from the data when the first pivot is new.
         if (slot == 1) then
            values(:) = y
            do j = 1, m - 1
               columns(:, j) = x(:, j)
            end do

         ! [Step 2, label 60] Otherwise resume from the saved level.
         else
            weights(:) = saved_weights
            values(:) = saved_values
            do j = slot, m - 1
               columns(:, j) = saved_columns(:, j)
            end do
         end if

         ! [Step 3, label 80] Reduce the problem to one coefficient.
         call eliminate(n, m, slot, pivots, values, weights, columns, saved_values, saved_weights, saved_columns)

         ! [Step 4, label 190] Take the weighted median along the edge.
         values(pivots(m - 1)) = zero
         iterations = iterations + 1
         median = lwmed(n, values, weights, order)
         basis(:) = [pivots, median]
         call record(trace, iterations, basis, values, weights, order)
         if (median == no_row) then
            status = out_of_bounds
            return
         end if

         ! [Step 5, label 190+3] Count the edges that lead straight back.
         if (median /= dropped) then
            confirmed = 0

         ! [Step 5b, label 220] Stop after m - 1 of them in a row.
         else
            confirmed = confirmed + 1
            if (confirmed == m - 1) then
               exit
            end if
         end if

         ! [Step 5a, label 200] Replace the oldest pivot.
         if (slot == m - 1) then
            slot = 1
         else
            slot = slot + 1
         end if
         dropped = pivots(slot)
         pivots(slot) = median

         ! [Added] Report a cycle.
         if (has_repeated(watch, [slot, dropped, confirmed], pivots, order) .or. iterations >= trace%budget) then
            status = cycling
            return
         end if
      end do

      ! [Added] Report the overrun with one predictor.
      if (m == 2) then
         status = out_of_bounds
         return
      end if

      ! [Step 6, label 220+2] The median gives the last coefficient.
      coef(m) = values(median)
      call back_solve(m, x, y, pivots, coef, heights, system)
      status = outcome(coef)
      return
   end function bl1

   !> Step 3 of BL1. On return, values and weights pose a weighted median for the last coefficient.
   subroutine eliminate(n, m, slot, pivots, values, weights, columns, saved_values, saved_weights, saved_columns)
      integer, intent(in) :: n, m, slot, pivots(m - 1)
      real(wp), intent(inout) :: values(n), weights(n), columns(n, m - 1)
      real(wp), intent(inout) :: saved_values(n), saved_weights(n), saved_columns(n, m - 1)

      integer :: level, pivot, j, half, first(2), last(2)
      real(wp) :: value_origin, origin(m - 1)

      ! [Step 3a, label 90] Take the pivots one level at a time.
      level = slot
      do
         pivot = pivots(level)
         value_origin = values(pivot)
         do j = level, m - 1
            origin(j) = columns(pivot, j)
         end do
         first(:) = [1, pivot + 1]
         last(:) = [pivot - 1, n]

         ! [Step 3b, label 110] Force the fit through the pivot.
         do half = 1, 2
            do j = level, m - 1
               call col1(first(half), last(half), origin(j), columns(:, j))
            end do
            call col2(first(half), last(half), level, value_origin, columns(:, level), weights, values)
         end do

         ! [Step 3c, label 130] Give the pivot no weight.
         weights(pivot) = zero
         if (level == m - 1) then
            exit
         end if

         ! [Step 3d, label 140] Divide the remaining columns.
         do half = 1, 2
            do j = level + 1, m - 1
               call col3(first(half), last(half), columns(:, level), columns(:, j))
            end do
         end do

         ! [Step 3e, label 160] Save this level for the next iteration.
         if (level == slot) then
            saved_weights(:) = weights
            saved_values(:) = values
            do j = level + 1, m - 1
               saved_columns(:, j) = columns(:, j)
            end do
         end if
         level = level + 1
      end do
   end subroutine eliminate

   !> Step 6 of BL1: given coef(m), finds the other coefficients from the pivot rows.
   subroutine back_solve(m, x, y, pivots, coef, heights, system)
      integer, intent(in) :: m, pivots(m - 1)
      real(wp), intent(in) :: x(:, :), y(:)
      real(wp), intent(inout) :: coef(m)
      real(wp), intent(out) :: heights(m - 1), system(m - 1, m - 1)  !! work space

      integer :: level, i, j
      real(wp) :: rest

      ! [Step 6, loop 230] Gather the pivot rows.
      do i = 1, m - 1
         heights(i) = y(pivots(i))
         do j = 1, m - 1
            system(i, j) = x(pivots(i), j)
         end do
      end do

      ! [Step 6a, label 240] Repeat the elimination on those rows alone.
      do level = 1, m - 2
         do i = level + 1, m - 1
            heights(i) = heights(i) - heights(level)
            do j = level, m - 1
               system(i, j) = system(i, j) - system(level, j)
            end do
            heights(i) = heights(i) / system(i, level)
         end do

         ! [Step 6b, loop 290] Divide their remaining columns.
         do i = level + 1, m - 1
            do j = level + 1, m - 1
               system(i, j) = system(i, j) / system(i, level)
            end do
         end do
      end do

      ! [Step 6d, label 300] Substitute backwards.
      do i = m - 1, 2, -1
         rest = heights(i)
         do j = i, m - 1
            rest = rest - coef(j + 1) * system(i, j)
         end do
         coef(i) = rest
      end do

      ! [Step 6d, label 320+1] The first pivot gives the intercept.
      rest = y(pivots(1))
      do j = 1, m - 1
         rest = rest - coef(j + 1) * x(pivots(1), j)
      end do
      coef(1) = rest
   end subroutine back_solve

end module classic_bl1
