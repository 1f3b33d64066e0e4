!> What the printed listing lacks: named outcomes, a proof of cycling and a record of the iterations.
!> Nothing here takes part in the arithmetic.
module classic_support
   use, intrinsic :: ieee_arithmetic, only: ieee_is_finite
   use, intrinsic :: iso_fortran_env, only: int64
   use classic_precision, only: wp
   implicit none
   private
   public :: swap, holds_row, has_repeated, record, outcome

   real(wp), parameter, public :: zero = 0.0_wp
   integer, parameter, public :: no_row = 0
   integer, parameter, public :: stopped = 0, cycling = 1, not_finite = 2, out_of_bounds = 3, no_memory = 4

   !> Brent's method: keep the state seen at calls 1, 2, 4, 8, ... and compare each later state with it.
   type, public :: cycle_watch
      integer, allocatable :: counters(:), pivots(:), order(:)  !! the state; the caller allocates them
      integer(int64) :: calls = 0
   end type cycle_watch

   !> The caller's arrays, one column an iteration. Iterations past the last column go unrecorded,
   !> and so does all but `rows` if the other arrays are empty.
   type, public :: history
      integer, pointer :: rows(:, :) => null()  !! the pivot rows, then the median row
      real(wp), pointer :: values(:, :) => null(), weights(:, :) => null()
      integer, pointer :: order(:, :) => null()
      integer :: budget = huge(0)  !! the run gives up after so many iterations, with the status `cycling`
   end type history

contains

   pure subroutine swap(order, one, other)
      integer, intent(inout) :: order(:)
      integer, intent(in) :: one, other

      integer :: held

      held = order(one)
      order(one) = order(other)
      order(other) = held
   end subroutine swap

   !> Whether order(place) exists and names a row. Storage that was never set counts as zero.
   pure logical function holds_row(order, place)
      integer, intent(in) :: order(:), place

      holds_row = .false.
      if (place <= size(order)) holds_row = order(place) /= no_row
   end function holds_row

   !> True only if this very state was seen before, which proves that the loop never ends.
   logical function has_repeated(watch, counters, pivots, order)
      type(cycle_watch), intent(inout) :: watch
      integer, intent(in) :: counters(:), pivots(:), order(:)

      has_repeated = .false.
      if (watch%calls > 0) then
         has_repeated = all(counters == watch%counters) .and. all(pivots == watch%pivots)
         if (has_repeated) has_repeated = all(order == watch%order)
      end if
      watch%calls = watch%calls + 1
      if (popcnt(watch%calls) == 1) then
         watch%counters(:) = counters
         watch%pivots(:) = pivots
         watch%order(:) = order
      end if
   end function has_repeated

   subroutine record(trace, iteration, basis, values, weights, order)
      type(history), intent(inout) :: trace
      integer, intent(in) :: iteration, basis(:), order(:)
      real(wp), intent(in) :: values(:), weights(:)

      if (iteration > size(trace%rows, 2)) return
      trace%rows(:, iteration) = basis
      if (size(trace%order, 1) == 0) return
      trace%values(:, iteration) = values
      trace%weights(:, iteration) = weights
      trace%order(:, iteration) = order
   end subroutine record

   !> The status of a run that reaches the listing's final output statement.
   integer function outcome(coef)
      real(wp), intent(in) :: coef(:)

      outcome = merge(stopped, not_finite, all(ieee_is_finite(coef)))
   end function outcome

end module classic_support
