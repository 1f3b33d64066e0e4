! The two passes over every row of a table: one folds the rows far from a rough fit, and one checks a vertex.
module solver_passes
    use, intrinsic :: iso_fortran_env, only: int8
    use solver_kernels, only: dp, eps, block_rows, combine, project
    use solver_dense, only: add_exactly
    use solver_table, only: table, load_block
    implicit none
    private
    public :: fold_rows, tally, settle_rows

    !> `settle_rows` multiplies by this the side of a row that it finds on the other one.
    integer(int8), parameter :: misplaced = 2

    type :: tally
        real(dp) :: objective = 0
        !> How far the objective may be from the minimum: its rounding error plus the duality gap.
        real(dp) :: error = 0
        !> The largest residual of a misplaced row; 0 if there is none.
        real(dp) :: worst = 0
    end type tally

contains

    !> Gives each of rows first to last its side of the fit, or 0 if it is within the band, and sums the slopes of
    !> those outside. The band is wider where x is far from the centre, since the fit is less sure there.
    pure subroutine fold_rows(t, first, last, coef, centre, precision, width, period, nudges, sides, pull, squares)
        type(table), intent(in) :: t
        integer, intent(in) :: first, last, period
        real(dp), intent(in) :: coef(t%m), centre(t%m), precision(t%m), width
        !> Added to y, over and over, to share out the rows that lie on the fit. Its start is repeated at its end.
        real(dp), intent(in) :: nudges(period + block_rows)
        integer(int8), intent(inout) :: sides(t%n)
        !> The squares are NaN if any number in these rows is not finite.
        real(dp), intent(out) :: pull(t%m), squares
        real(dp) :: a(block_rows, t%m), part(t%m), lost(t%m)
        real(dp), dimension(block_rows) :: fitted, distance, side, weight, slopes
        integer :: top, bottom, rows, j

        pull = 0
        lost = 0
        squares = 0
        do top = first, last, block_rows
            rows = min(block_rows, last - top + 1)
            bottom = top + rows - 1
            call load_block(t, top, rows, top == first, a, weight)
            call combine(block_rows, t%m, a, 1, rows, coef, fitted)
            distance(:rows) = 1
            do j = merge(2, 1, t%has_intercept), t%m
                distance(:rows) = distance(:rows) + ((a(:rows, j) - centre(j)) * precision(j))**2
            end do
            call fold_block(rows, t%y(top:bottom), fitted, nudges(modulo(top - 1, period) + 1:), distance, weight, &
                            1 / width, t%low, t%high, side, slopes, squares)
            sides(top:bottom) = int(side(:rows), int8)
            part = 0
            call project(block_rows, t%m, a, 1, rows, slopes, part)
            call add_exactly(pull, lost, part)
        end do
        pull = pull + lost
    end subroutine fold_rows

    pure subroutine fold_block(rows, y, fitted, nudges, distance, weight, closeness, low, high, side, slopes, squares)
        integer, intent(in) :: rows
        real(dp), intent(in) :: y(rows), fitted(rows), nudges(rows), distance(rows), weight(rows)
        real(dp), value, intent(in) :: closeness, low, high
        real(dp), intent(out) :: side(rows), slopes(rows)
        real(dp), intent(inout) :: squares
        real(dp) :: residual, outside, total
        integer :: i

        total = 0
        !$omp simd reduction(+:total) private(residual, outside)
        do i = 1, rows
            residual = y(i) - fitted(i) + nudges(i)
            outside = merge(1.0_dp, 0.0_dp, (residual * closeness)**2 > distance(i))
            side(i) = sign(outside, residual)
            slopes(i) = outside * weight(i) * merge(high, low, residual > 0)
            total = total + (slopes(i)**2 + 0 * residual)
        end do
        squares = squares + total
    end subroutine fold_block

    !> Computes the fit of rows first to last, and checks that each is on its side, or on the fit to within rounding.
    pure subroutine settle_rows(t, first, last, coef, sway, is_thorough, sides, fitted, residual, sums)
        type(table), intent(in) :: t
        integer, intent(in) :: first, last
        !> Column k of the sway is the change of coef when basis row k's y changes by its own rounding error.
        real(dp), intent(in) :: coef(t%m), sway(t%m, t%m)
        !> If not, the error is summed only over blocks that hold a row on the wrong side.
        logical, intent(in) :: is_thorough
        integer(int8), intent(inout) :: sides(t%n)
        real(dp), intent(inout) :: fitted(t%n), residual(t%n)
        type(tally), intent(out) :: sums
        real(dp) :: a(block_rows, t%m), moves(t%m), row(t%m), misses, miss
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
                if (miss <= 16 * rounding(i)) cycle
                row = a(i, :)
                moves = 0
                call project(t%m, t%m, sway, 1, t%m, row, moves)
                if (miss <= 8 * (rounding(i) + sum(abs(moves)))) cycle
                sides(top + i - 1) = misplaced * sides(top + i - 1)
                sums%worst = max(sums%worst, miss)
            end do
        end do
        sums%error = sums%error + 0 * sums%objective
    end subroutine settle_rows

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
            slope = merge(abs(merge(high, low, side(i) > 0)), steepest, miss < -16 * rounding(i))
            total = total + weight(i) * abs(side(i)) * slope * (rounding(i) + merge(miss, 0.0_dp, miss > 0))
        end do
        error = error + total
    end subroutine add_error

end module solver_passes
