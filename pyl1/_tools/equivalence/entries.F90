!> Runs each routine on one array of integers, in which a term is its number. paths.py fills it and reads it.
!>
!> For LWMED it holds n, the median, then the values, the weights and the work array.
!> For the mended LWMED it holds n, the status, the median, then the dual, the values and the weights.
!> For BL1S and BL1 it holds n, m, 1 for BL1S, the budget, the status and the iterations; then coef, basis, start, y, x.
module pyl1_entries
   use pyl1_symbols, only: pyl1_term
   implicit none
   private

contains

   subroutine fortran_median(cells) bind(c)
      use classic_lwmed, only: lwmed
      integer, intent(inout) :: cells(*)
      type(pyl1_term) :: weights(cells(1))

      associate (n => cells(1))
         weights%number = cells(3 + n:2 + 2 * n)
         cells(2) = lwmed(n, terms(cells(3:2 + n)), weights, cells(3 + 2 * n:2 + 3 * n))
         cells(3 + n:2 + 2 * n) = weights%number
      end associate
   end subroutine fortran_median

   subroutine fortran_mended_median(cells) bind(c)
      use pyl1_mended, only: lwmed
      integer, intent(inout) :: cells(*)
      type(pyl1_term) :: dual(cells(1))

      associate (n => cells(1))
         cells(2) = lwmed(n, terms(cells(4 + n:3 + 2 * n)), terms(cells(4 + 2 * n:3 + 3 * n)), cells(3), dual)
         cells(4:3 + n) = dual%number
      end associate
   end subroutine fortran_mended_median

   subroutine fortran_regression(cells) bind(c)
      use classic_bl1, only: bl1
      use classic_bl1s, only: bl1s
      use classic_support, only: history
      integer, intent(inout) :: cells(*)
      type(pyl1_term) :: coef(cells(2)), y(cells(1)), x(cells(1) * (cells(2) - 1))
      integer, target :: no_rows(cells(2), 0)
      type(history) :: trace

      associate (n => cells(1), m => cells(2))
         associate (basis => cells(7 + m:6 + 2 * m), start => cells(7 + 2 * m:5 + 3 * m))
            call read_data(cells, y, x)
            trace%rows => no_rows
            trace%budget = cells(4)
            if (cells(3) == 1) cells(5) = bl1s(n, x, y, start(1), coef, basis, cells(6), trace)
            if (cells(3) /= 1) cells(5) = bl1(n, m, x, y, start, coef, basis, cells(6), trace)
            cells(7:6 + m) = coef%number
         end associate
      end associate
   end subroutine fortran_regression

#ifdef HAS_LWMED
   subroutine listing_median(cells) bind(c)
      integer, intent(inout) :: cells(*)
      integer, external :: lwmed
      type(pyl1_term) :: values(cells(1)), weights(cells(1))

      associate (n => cells(1))
         values%number = cells(3:2 + n)
         weights%number = cells(3 + n:2 + 2 * n)
         cells(2) = lwmed(n, values, weights, cells(3 + 2 * n:2 + 3 * n))
         cells(3:2 + n) = values%number
         cells(3 + n:2 + 2 * n) = weights%number
      end associate
   end subroutine listing_median
#endif

   !> The listing has no status. Its basis is the last of the steps that the edits record.
   subroutine listing_regression(cells) bind(c)
      integer, intent(inout) :: cells(*)
      integer, parameter :: room = 64
      type(pyl1_term) :: coef(cells(2)), y(cells(1)), x(cells(1) * (cells(2) - 1))
      integer :: steps(cells(2), room)

      associate (n => cells(1), m => cells(2))
         call read_data(cells, y, x)
         steps = 0
#ifdef HAS_BL1S
         if (cells(3) == 1) call bl1s(n, m, m - 1, m - 2, y, x, cells(7 + 2 * m), room, steps, coef, cells(6))
#endif
#ifdef HAS_BL1
         if (cells(3) /= 1) call bl1(n, m, m - 1, m - 2, y, x, cells(7 + 2 * m), room, steps, coef, cells(6))
#endif
         cells(7:6 + m) = coef%number
         cells(7 + m:6 + 2 * m) = steps(:, max(1, count(steps(m, :) /= 0)))
      end associate
   end subroutine listing_regression

   subroutine read_data(cells, y, x)
      integer, intent(in) :: cells(*)
      type(pyl1_term), intent(out) :: y(:), x(:)

      associate (first => 6 + 3 * cells(2))
         y%number = cells(first:first + size(y) - 1)
         x%number = cells(first + size(y):first + size(y) + size(x) - 1)
      end associate
   end subroutine read_data

   elemental type(pyl1_term) function terms(number)
      integer, intent(in) :: number

      terms%number = number
   end function terms

end module pyl1_entries
