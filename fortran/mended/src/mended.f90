!> L1 regression by descent through weighted medians (Bidabad, "New Algorithms for L1 Norm Regression"), with the
!> faults of the published code mended. It minimises sum(abs(y - coef(1) - matmul(x, coef(2:)))), and checks its answer.
!>
!> A basis is a set of independent rows that the fit passes through. Freeing one of them leaves a line of fits, an
!> edge, whose lowest point is a weighted median. A minimum's witness is a dual: one multiplier a row, within
!> [-1, 1], orthogonal to every column, and equal to the residual's sign wherever that is not zero.
!> [Mends 1] names a fault in pyl1's docs/faults.md; docs/mended.md has the proof and the meaning of "optimal".
!> Compile with -ffp-contract=off and without -ffast-math: `remainder` relies on each rounding as written.
module pyl1_mended
   use, intrinsic :: iso_fortran_env, only: int64, real64
   implicit none
   private
   public :: lwmed, bl1s, bl1

   integer, parameter, public :: wp = real64, optimal = 0, unproved = 1, no_memory = 2, no_row = 0
   real(wp), parameter :: zero = 0, one = 1, eps = epsilon(one), top = huge(one)
   real(wp), parameter :: bottom = tiny(one) / eps  ! below this, rounding errors stop shrinking with the numbers
   ! How far a multiplier may pass 1, and so the share by which the minimum may be missed: 5e-10, or 8e-6 in single.
   real(wp), parameter :: slack = scale(one, -ishft(digits(one), -1) - 5)
   real(wp), parameter :: noise = 32 * eps  ! what elimination leaves of a zero, as a share of the terms that cancel
   real(wp), parameter :: margin = 32  ! a multiplier within this many roundings of its bound is a tie
   real(wp), parameter :: safe_pivot = one / 16  ! of its column's largest entry, so that errors grow little
   real(wp), parameter :: small_gap = one / 2048  ! of the objective; past that, rounding could hide a better fit
   real(wp), parameter :: splitter = scale(one, ishft(digits(one) + 1, -1)) + 1  ! halves a number's bits (Veltkamp)
   integer, parameter :: attempts = 4, refinements = 3  ! each regains nearly all the digits, or none

contains

   !> The row whose value minimises sum(abs(weights * (values - value))). The dual is orthogonal to abs(weights).
   integer function lwmed(n, values, weights, median, dual) result(status)
      integer, intent(in) :: n
      real(wp), intent(in) :: values(n), weights(n)
      integer, intent(out) :: median
      real(wp), intent(out) :: dual(n)
      integer :: attempt, heavier
      integer, allocatable :: order(:)
      real(wp), allocatable :: sizes(:), ahead(:), distances(:)
      real(wp) :: direction, need

      median = no_row
      allocate (order(n), sizes(n), ahead(n), distances(n), stat=status)
      status = merge(unproved, no_memory, status == 0)
      if (status == no_memory .or. n < 1 .or. .not. all(abs(values) <= top .and. abs(weights) <= top)) return

      ! [Mends 6] Start at the heaviest row, which is an answer even if every weight is zero.
      sizes(:) = scale(abs(weights), -shift_of(weights))
      median = maxloc(sizes, 1)

      ! [Mends 5, 12] Weigh the sides accurately, and search the heavier one while it outweighs all the rest.
      do attempt = 1, attempts
         dual(:) = merge(1, 0, values > values(median)) - merge(1, 0, values < values(median))
         direction = merge(one, -one, remainder(zero, sizes, dual) < zero)
         dual(:) = merge(direction, -direction, dual == direction)
         need = -direction * remainder(zero, sizes, dual) / 2
         if (.not. need > zero .or. attempt == attempts) exit
         distances(:) = direction * values
         ahead(:) = merge(sizes, zero, dual == direction)
         heavier = weighted_select(distances, ahead, order, need)
         if (heavier /= no_row) median = heavier
      end do

      ! [Certificate] Let the rows at the median take up what is left.
      ahead(:) = merge(one, zero, values == values(median))
      if (need < zero) dual(:) = dual - ahead * (2 * direction * need / absolute_dot(sizes, ahead))
      dual(:) = max(-one, min(dual, one))
      status = merge(optimal, unproved, need <= zero)
   end function lwmed

   !> The row at which the weights, in order of value, first add up to `need`; else no_row, and `need` is the rest.
   integer function weighted_select(values, weights, order, need) result(median)
      real(wp), intent(in) :: values(:), weights(:)
      integer, intent(out) :: order(:)
      real(wp), intent(inout) :: need
      integer :: row, place, listed, kept
      integer(int64) :: seed
      real(wp) :: split, below, tied, side

      ! [Mends 2, 3] List only the rows that have weight.
      listed = 0
      below = zero
      do row = 1, size(values)
         order(listed + 1) = row
         listed = listed + merge(1, 0, weights(row) > zero)
         below = below + weights(row)
      end do
      median = no_row
      if (below < need) listed = 0
      if (below < need) need = need - below

      ! [Partial sorting] Split at a row drawn by Lehmer's generator, so that no usual order of the data is slow.
      seed = 1
      do while (listed > 0)
         seed = mod(48271 * seed, 2147483647_int64)
         median = order(1 + mod(seed, int(listed, int64)))
         split = values(median)

         ! [Mends 3, 4, 5, 9] Weigh the rows at the split once and apart. If they hold the answer, take the heaviest.
         below = zero
         tied = zero
         do place = 1, listed
            row = order(place)
            below = below + weights(row) * merge(1, 0, values(row) < split)
            if (values(row) == split) tied = tied + weights(row)
            if (values(row) == split .and. weights(row) > weights(median)) median = row
         end do
         if (below < need .and. need <= below + tied) exit

         ! [Partial sorting] Go on in the side that holds it.
         side = merge(one, -one, below < need)
         if (below < need) need = need - (below + tied)
         kept = 0
         do place = 1, listed
            row = order(place)
            order(kept + 1) = row
            kept = kept + merge(1, 0, side * values(row) > side * split)
         end do
         listed = kept
      end do
   end function weighted_select

   !> A line: coef holds the intercept and the slope.
   integer function bl1s(n, x, y, coef, basis, dual, iterations, steps, trail) result(status)
      integer, intent(in) :: n
      real(wp), intent(in) :: x(n), y(n)
      real(wp), intent(out) :: coef(2), dual(n)
      integer, intent(out) :: basis(2), iterations
      integer, intent(inout), optional :: steps(:, :)
      real(wp), intent(inout), optional :: trail(:, :)

      ! [Mends 11] A line is the case of one predictor.
      status = bl1(n, 2, x, y, coef, basis, dual, iterations, steps, trail)
   end function bl1s

   !> m coefficients, the intercept first. A column that depends on earlier ones gets coef 0 and basis no_row.
   integer function bl1(n, m, x, y, coef, basis, dual, iterations, steps, trail) result(status)
      integer, intent(in) :: n, m
      real(wp), intent(in) :: x(n, m - 1), y(n)
      real(wp), intent(out) :: coef(m), dual(n)
      integer, intent(out) :: basis(m), iterations
      integer, intent(inout), optional :: steps(:, :)  ! a column an iteration: the basis, then the row that joined it
      real(wp), intent(inout), optional :: trail(:, :)  ! a column an iteration: n values, then n weights
      integer :: j, attempt, y_shift, shifts(m)
      logical :: intact
      real(wp), allocatable :: design(:, :), response(:)  ! the data as scaled, with a first column of ones
      real(wp), allocatable :: inverse(:, :)  ! column k is the edge that frees basis(k)
      real(wp), allocatable :: table(:, :)  ! design times inverse: each fitted value's rate along each edge
      real(wp), allocatable :: residual(:), values(:), weights(:)
      integer, allocatable :: depth(:), order(:)  ! a row is off the fit by residual times infinitesimal**depth

      coef(:) = zero
      basis(:) = no_row
      iterations = 0
      allocate (design(n, m), response(n), inverse(m, m), table(n, m), residual(n), values(n), weights(n), &
                depth(n), order(n), stat=status)
      status = merge(unproved, no_memory, status == 0)
      if (status == no_memory .or. min(n, m) < 1 .or. .not. (all(abs(x) <= top) .and. all(abs(y) <= top))) return

      ! [Mends 13] Bring very large or small columns nearer to 1, by powers of two. No bit may be lost.
      y_shift = shift_of(y)
      response(:) = scale(y, -y_shift)
      intact = all(scale(response, y_shift) == y)
      shifts(1) = 0
      design(:, 1) = one
      do j = 2, m
         shifts(j) = shift_of(x(:, j - 1))
         design(:, j) = scale(x(:, j - 1), -shifts(j))
         if (shifts(j) > 0) intact = intact .and. all(scale(design(:, j), shifts(j)) == x(:, j - 1))
      end do

      ! [Mends 2, 12] If rounding spoils the check, start again from the true residuals.
      residual(:) = response
      do attempt = 1, attempts
         call first_basis()
         call descend()
         status = certify()
         if (status == optimal) exit
      end do

   contains

      subroutine first_basis()
         integer :: k, median
         real(wp) :: spans(m), largest, need

         ! [Start] With no basis, each edge changes one coefficient.
         table(:, :) = design
         inverse(:, :) = zero
         basis(:) = no_row
         do k = 1, m
            inverse(k, k) = one
            spans(k) = maxval(design(:, k)) - minval(design(:, k))
         end do

         ! [Mends 2, 10, 12] Take a median along each column in turn, unless the earlier ones have cancelled it.
         do k = 1, m
            largest = maxval(abs(table(:, k)))
            if (.not. largest > noise * absolute_dot(spans, inverse(:, k))) cycle
            values(:) = residual / merge(table(:, k), one, table(:, k) /= zero)
            weights(:) = merge(abs(table(:, k)), zero, abs(table(:, k)) >= safe_pivot * largest)
            need = absolute_dot(weights, design(:, 1)) / 2
            median = weighted_select(values, weights, order, need)
            call eliminate(k, median)
            residual(:) = residual - residual(median) * table(:, k)
         end do
      end subroutine first_basis

      subroutine descend()
         integer :: j, k, row, level, deepest, median, budget
         real(wp) :: pull, total, gain, steepest, need, direction

         ! [Mends 8, 9, 12] Bound the descent, since rounding can defeat the proof that it ends.
         depth(:) = 0
         level = 0
         budget = iterations + 2000 + 200 * m
         do while (iterations < budget .or. eps == zero)

            ! [Mends 7, 8] Move each extra row on the fit off it, by an infinitesimal (Wolfe).
            deepest = level
            do row = 1, n
               if (residual(row) /= zero) cycle
               depth(row) = level + 1
               if (any(basis == row)) cycle
               residual(row) = merge(row, -row, mod(row, 2) == 0)
               deepest = level + 1
            end do
            dual(:) = merge(1, 0, residual > zero) - merge(1, 0, residual < zero)

            ! [Mends 7, 9] Choose the steepest edge that truly leads down, or stop if there is none.
            k = 0
            steepest = zero
            do j = 1, m
               pull = zero
               total = zero
               do row = 1, n
                  pull = pull + dual(row) * table(row, j)
                  total = total + abs(table(row, j))
               end do
               gain = abs(pull) - one - (slack / 2 + 4 * eps * total)
               if (basis(j) == no_row .or. .not. gain > steepest * total) cycle
               k = j
               steepest = gain / total
               need = gain / 2
               direction = merge(one, -one, pull > zero)
            end do
            if (k == 0) exit

            ! [Bidabad's step] Take the weighted median along the edge, among the rows ahead and the deepest first.
            values(:) = direction * residual / merge(table(:, k), one, table(:, k) /= zero)
            do level = deepest, 0, -1
               weights(:) = abs(table(:, k)) * merge(1, 0, depth == level) * merge(1, 0, values > zero)
               median = weighted_select(values, weights, order, need)
               if (median /= no_row) exit
            end do
            if (median == no_row) exit

            ! [Bidabad's step] Move the fit to the median, which wipes out the deeper infinitesimals.
            call eliminate(k, median)
            values(:) = merge(residual(median) * table(:, k), zero, depth >= level)
            residual(:) = merge(residual, zero, depth <= level) - values
            depth(:) = min(depth, level)
         end do
      end subroutine descend

      subroutine eliminate(k, median)
         integer, intent(in) :: k, median
         integer :: j
         real(wp) :: factor

         ! [Mends 1] Put the median in the basis, dividing by its own rate and by no other row's.
         factor = table(median, k)
         table(:, k) = table(:, k) / factor
         inverse(:, k) = inverse(:, k) / factor
         do j = 1, m
            if (j == k) cycle
            factor = table(median, j)
            table(:, j) = table(:, j) - factor * table(:, k)
            inverse(:, j) = inverse(:, j) - factor * inverse(:, k)
         end do
         basis(k) = median
         iterations = iterations + 1
         call record(median)
      end subroutine eliminate

      integer function certify() result(verdict)
         integer :: k, row, sweep
         real(wp) :: fit(m), misfit(m), imbalance(m), correction(m), terms(m)
         real(wp) :: room, objective, gap, rounding, loss, half
         logical :: holds

         ! [Mends 12] Solve the basis for the fit and the multipliers, and refine both against the data.
         fit(:) = zero
         misfit(:) = zero
         fit(1) = response(basis(1))
         do sweep = 1, refinements
            do k = 1, m
               if (basis(k) /= no_row) misfit(k) = -remainder(response(basis(k)), design(basis(k), :), fit)
               imbalance(k) = remainder(zero, design(:, k), dual)
               terms(k) = absolute_dot(design(:, k), dual)
            end do
            do k = 1, m
               fit(k) = remainder(fit(k), inverse(k, :), misfit)
               correction(k) = remainder(zero, inverse(:, k), imbalance)
               if (basis(k) /= no_row) dual(basis(k)) = dual(basis(k)) - correction(k)
            end do
         end do

         ! [Mends 13] Return to the data's units, and judge the fit as it is rounded there.
         coef(:) = scale(fit, y_shift - shifts)
         fit(:) = scale(coef, shifts - y_shift)

         ! [Certificate] The multipliers must be within bounds, and balance a dependent column to its rounding.
         holds = intact .and. all(abs(coef) <= top)
         do k = 1, m
            room = eps / 2 * absolute_dot(terms, inverse(:, k))
            if (basis(k) /= no_row) room = one + min(slack, margin * room) - abs(dual(basis(k)))
            holds = holds .and. abs(correction(k)) <= room
            if (basis(k) == no_row) holds = holds .and. cancels(k)
         end do
         dual(:) = max(-one, min(dual, one))

         ! [Certificate] The duality gap must be no more than rounding the coefficients explains.
         objective = zero
         gap = zero
         rounding = bottom
         do row = 1, n
            residual(row) = remainder(response(row), design(row, :), fit)
            loss = abs(residual(row)) - dual(row) * residual(row)
            objective = objective + abs(residual(row))
            gap = gap + loss
            if (loss > zero .or. residual(row) == zero) rounding = rounding + absolute_dot(design(row, :), fit)
         end do
         holds = holds .and. gap <= 2 * eps * rounding

         ! [Certificate] It must also be small, unless the objective is as nothing beside most of the spread of y.
         if (holds .and. gap > small_gap * objective) then
            half = n * one / 2
            row = weighted_select(response, design(:, 1), order, half)
            values(:) = slack * n * abs(response - response(row))
            holds = 4_int64 * count(values > objective) > 3_int64 * count(values > zero)
         end if
         verdict = merge(optimal, unproved, holds)
      end function certify

      logical function cancels(k)
         integer, intent(in) :: k
         integer :: row
         real(wp) :: sizes(m), relation(m), left

         ! [Certificate] A dependent column must cancel in each row, so that a few huge rows cannot hide the others.
         sizes(:) = largest_entries(design)
         relation(:) = merge(inverse(:, k), zero, abs(inverse(:, k)) * sizes > slack * sizes(k))
         cancels = .true.
         do row = 1, n
            left = abs(remainder(zero, design(row, :), relation))
            if (dual(row) /= zero) cancels = cancels .and. left <= slack * absolute_dot(design(row, :), relation)
         end do
      end function cancels

      subroutine record(median)
         integer, intent(in) :: median

         if (present(steps)) then
            if (iterations <= size(steps, 2)) steps(:, iterations) = [basis, median]
         end if
         if (present(trail)) then
            if (iterations > size(trail, 2)) return
            trail(:n, iterations) = values
            trail(n + 1:, iterations) = weights
         end if
      end subroutine record

   end function bl1

   !> start - sum(a * b), as accurate as in twice the precision (Dekker's product, Knuth's sum).
   pure real(wp) function remainder(start, a, b)
      real(wp), intent(in) :: start, a(:), b(:)
      real(wp) :: lost, term, a_high, b_high, a_low, b_low, after, taken
      integer :: i

      remainder = start
      lost = zero
      do i = 1, size(a)
         term = a(i) * b(i)
         a_high = splitter * a(i) - (splitter * a(i) - a(i))
         b_high = splitter * b(i) - (splitter * b(i) - b(i))
         a_low = a(i) - a_high
         b_low = b(i) - b_high
         lost = lost - ((((a_high * b_high - term) + a_high * b_low) + a_low * b_high) + a_low * b_low)
         after = remainder - term
         taken = remainder - after
         lost = lost + ((remainder - (after + taken)) + (taken - term))
         remainder = after
      end do
      remainder = remainder + lost
   end function remainder

   !> sum(abs(a * b)), added from the left whatever the compiler.
   pure real(wp) function absolute_dot(a, b)
      real(wp), intent(in) :: a(:), b(:)
      integer :: i

      absolute_dot = zero
      do i = 1, size(a)
         absolute_dot = absolute_dot + abs(a(i) * b(i))
      end do
   end function absolute_dot

   !> In each column, by size. maxval with a dimension would copy the whole matrix.
   pure function largest_entries(matrix) result(sizes)
      real(wp), intent(in) :: matrix(:, :)
      real(wp) :: sizes(size(matrix, 2))
      integer :: j

      do j = 1, size(sizes)
         sizes(j) = maxval(abs(matrix(:, j)))
      end do
   end function largest_entries

   !> The power of two to take out of a column. It is a multiple of 16, so that everyday numbers stay as they are.
   pure integer function shift_of(column)
      real(wp), intent(in) :: column(:)

      shift_of = 16 * (exponent(maxval(abs(column))) / 16)
   end function shift_of

end module pyl1_mended
