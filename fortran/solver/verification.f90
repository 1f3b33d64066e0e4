! Checks a vertex b against the unperturbed data in their original coordinates, in one pass over the rows.
!
! Given dual feasible multipliers, b is optimal if complementary slackness holds: each residual r_i = y_i - a_i . b has
! the sign of the side that its multiplier assumes. This is a check to a tolerance, not a proof. With
!
!     miss_i = -side_i r_i,    rounding_i = eps (|y_i| + |a_i| . |b|),
!
! a row has the wrong sign if miss_i > 0. If that is within either tolerance below, the row counts as lying on the fit,
! where either side is valid. It then adds (high - low) w_i miss_i to the duality gap. Otherwise it is misplaced.
module solver_verification
    use, intrinsic :: iso_fortran_env, only: int8
    use solver_kernels, only: dp, eps, block_rows, combine, project
    use solver_table, only: table, load_block
    implicit none
    private
    public :: tally, verify_rows

    !> `verify_rows` marks a misplaced row by multiplying its side by this.
    integer(int8), parameter :: misplaced = 2
    !> A residual counts as zero if miss_i <= 16 rounding_i. The worst-case error of its m + 1 terms is about
    !> (m + 1) / 2 times rounding_i, which 16 covers up to m = 31; the usual error is far smaller. Chosen by judgement.
    real(dp), parameter :: roundings_of_a_row = 16
    !> A residual also counts as zero if miss_i <= 8 (rounding_i + sum(|a_i' coef_errors|)). The second term is the
    !> first-order effect on r_i of rounding errors in the basis rows. The safety factor 8 was chosen by judgement.
    real(dp), parameter :: roundings_with_basis = 8

    !> The totals of a pass over the rows.
    type :: tally
        !> sum(w max(low r, high r)), without the linear term.
        real(dp) :: objective = 0
        !> An estimate of how far the objective is from the minimum: its rounding error plus the duality gap.
        real(dp) :: error = 0
        !> The largest |r| of a misplaced row, or 0 if there is none.
        real(dp) :: worst_miss = 0
    end type tally

contains

    !> Computes the fitted values and residuals of rows first to last and their totals, and marks the misplaced rows.
    pure subroutine verify_rows(t, first, last, coef, coef_errors, is_thorough, sides, fitted, residual, sums, a)
        type(table), intent(in) :: t
        integer, intent(in) :: first, last
        !> Column k of coef_errors is the change of coef that one rounding error in basis row k's equation causes.
        real(dp), intent(in) :: coef(t%m), coef_errors(t%m, t%m)
        !> Whether to sum the error over all rows. If false, it covers only the blocks in which some miss_i > 0.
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

    !> For one block, sets r = y - fitted, or 0 in the basis, and adds sum(w max(low r, high r)) to the objective.
    !> `misses` is the number of rows with side r < 0.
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

    !> For one block, adds to the error the sum of w_i slope_i (rounding_i + max(miss_i, 0)) over the rows outside the
    !> basis. slope_i is |high| or |low| for a row that is clearly on its side, and high - low for any other.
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
            ! A residual that is zero to within its tolerance could have either sign.
            slope = merge(abs(merge(high, low, side(i) > 0)), steepest, miss < -roundings_of_a_row * rounding(i))
            total = total + weight(i) * abs(side(i)) * slope * (rounding(i) + merge(miss, 0.0_dp, miss > 0))
        end do
        error = error + total
    end subroutine add_error

end module solver_verification
