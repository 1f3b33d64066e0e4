! Checks a vertex against the caller's own numbers, in one pass over the rows.
!
! The multipliers prove a vertex optimal if every row is on the side that they assume. A row that misses its side by
! no more than rounding is on the fit, where either side will do, and its miss is added to the objective's error.
module solver_verification
    use, intrinsic :: iso_fortran_env, only: int8
    use solver_kernels, only: dp, eps, block_rows, combine, project
    use solver_table, only: table, load_block
    implicit none
    private
    public :: tally, verify_rows

    !> `verify_rows` multiplies by this the side of a row that it finds on the other one.
    integer(int8), parameter :: misplaced = 2
    !> A residual is a sum of m + 1 rounded terms. Within this many times eps of their sizes it counts as zero.
    real(dp), parameter :: roundings_of_a_row = 16
    !> The same for a row's own rounding plus what it inherits from the basis rows through the coefficients.
    real(dp), parameter :: roundings_with_basis = 8

    type :: tally
        real(dp) :: objective = 0
        !> How far the objective may be from the minimum: its rounding error plus the duality gap.
        real(dp) :: error = 0
        !> The largest residual of a misplaced row; 0 if there is none.
        real(dp) :: worst_miss = 0
    end type tally

contains

    !> Computes the fit of rows first to last, and checks that each is on its side, or on the fit to within rounding.
    pure subroutine verify_rows(t, first, last, coef, coef_errors, is_thorough, sides, fitted, residual, sums, a)
        type(table), intent(in) :: t
        integer, intent(in) :: first, last
        !> Column k of coef_errors is the change of coef when basis row k's y changes by its own rounding error.
        real(dp), intent(in) :: coef(t%m), coef_errors(t%m, t%m)
        !> If not, the error is summed only over blocks that hold a row on the wrong side.
        logical, intent(in) :: is_thorough
        integer(int8), intent(inout) :: sides(t%n)
        real(dp), intent(inout) :: fitted(t%n), residual(t%n)
        type(tally), intent(out) :: sums
        !> Work space for a block of the design.
        real(dp), intent(out) :: a(block_rows, t%m)
        real(dp) :: moves(t%m), row(t%m), misses, miss
        real(dp), dimension(block_rows) :: rounding, side, weight
        integer :: top, bottom, rows, i, j

        do top = first, last, block_rows
            rows = min(block_rows, last - top + 1)
            bottom = top + rows - 1
            call load_block(t, top, rows, top == first, a, weight)
            call combine(block_rows, t%m, a, 1, rows, coef, fitted(top:bottom))
            side(:rows) = sides(top:bottom)
            call add_objective(rows, t%y(top:bottom), fitted(top:bottom), side, weight, t%low, t%high, &
                               residual(top:bottom), sums%objective, misses)
            if (.not. (is_thorough .or. misses > 0)) cycle

            rounding(:rows) = eps * abs(t%y(top:bottom))
            do j = 1, t%m
                rounding(:rows) = rounding(:rows) + abs(a(:rows, j)) * abs(eps * coef(j))
            end do
            call add_error(rows, residual(top:bottom), side, weight, rounding, t%low, t%high, sums%error)
            if (.not. misses > 0) cycle
            do i = 1, rows
                miss = -side(i) * residual(top + i - 1)
                if (miss <= roundings_of_a_row * rounding(i)) cycle
                row = a(i, :)
                moves = 0
                call project(t%m, t%m, coef_errors, 1, t%m, row, moves)
                if (miss <= roundings_with_basis * (rounding(i) + sum(abs(moves)))) cycle
                sides(top + i - 1) = misplaced * sides(top + i - 1)
                sums%worst_miss = max(sums%worst_miss, miss)
            end do
        end do
        sums%error = sums%error + 0 * sums%objective  ! NaN if the objective is not finite
    end subroutine verify_rows

    !> Also counts the rows that miss their side.
    pure subroutine add_objective(rows, y, fitted, side, weight, low, high, residual, objective, misses)
        integer, intent(in) :: rows
        real(dp), intent(in) :: y(rows), fitted(rows), side(rows), weight(rows)
        real(dp), value, intent(in) :: low, high
        real(dp), intent(out) :: residual(rows), misses
        real(dp), intent(inout) :: objective
        real(dp) :: total, missed, r
        integer :: i

        total = 0
        missed = 0
        !$omp simd reduction(+:total, missed) private(r)
        do i = 1, rows
            r = (y(i) - fitted(i)) * abs(side(i)) + 0  ! 0, never -0, in the basis
            residual(i) = r
            total = total + weight(i) * (r * merge(high, low, r > 0))
            missed = missed + merge(1.0_dp, 0.0_dp, side(i) * r < 0)
        end do
        objective = objective + total
        misses = missed
    end subroutine add_objective

    pure subroutine add_error(rows, residual, side, weight, rounding, low, high, error)
        integer, intent(in) :: rows
        real(dp), intent(in) :: residual(rows), side(rows), weight(rows), rounding(rows)
        real(dp), value, intent(in) :: low, high
        real(dp), intent(inout) :: error
        real(dp) :: total, miss, slope, steepest
        integer :: i

        total = 0
        steepest = high - low
        !$omp simd reduction(+:total) private(miss, slope)
        do i = 1, rows
            miss = -side(i) * residual(i)
            ! A row that is on the fit to within rounding could be on either side.
            slope = merge(abs(merge(high, low, side(i) > 0)), steepest, miss < -roundings_of_a_row * rounding(i))
            total = total + weight(i) * abs(side(i)) * slope * (rounding(i) + merge(miss, 0.0_dp, miss > 0))
        end do
        error = error + total
    end subroutine add_error

end module solver_verification
