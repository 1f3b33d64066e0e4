! Passes over the caller's own numbers, in any memory order and without copying them.
module solver_table
    use, intrinsic :: iso_fortran_env, only: int8, int64
    use solver_kernels, only: dp, eps, block_rows, combine, project, total_of_products
    use solver_dense, only: add_exactly
    use solver_state, only: slope_of
    implicit none
    private
    public :: table, load_rows, load_weights, fold_rows, tally, settle_rows

    !> `settle_rows` multiplies by this the side of a row that it finds on the other one.
    integer(int8), parameter :: misplaced = 2

    !> The design is the columns of x, after a column of ones if there is an intercept.
    type :: table
        integer :: n, m
        logical :: has_intercept
        integer(int64) :: row_stride, column_stride
        real(dp), pointer, contiguous :: x(:) => null(), y(:) => null()
        !> One for each row, or a single one for all.
        real(dp), pointer, contiguous :: weight(:) => null()
        real(dp) :: low, high
    end type table

    type :: tally
        real(dp) :: objective = 0
        !> How far the objective may be from the minimum: its rounding error plus the duality gap.
        real(dp) :: error = 0
        !> The largest residual of a misplaced row; 0 if there is none.
        real(dp) :: worst = 0
    end type tally

contains

    !> Copies `rows` rows of the design, from `first` on, into z from row `place` on.
    pure subroutine load_rows(t, first, rows, height, z, place)
        type(table), intent(in) :: t
        integer, intent(in) :: first, rows, height, place
        real(dp), intent(inout) :: z(height, t%m)
        integer(int64) :: start
        integer :: j

        if (t%has_intercept) z(place:place + rows - 1, 1) = 1
        start = 1 + (first - 1) * t%row_stride
        do j = merge(2, 1, t%has_intercept), t%m
            call copy_strided(rows, t%row_stride, t%x(start:), z(place:, j))
            start = start + t%column_stride
        end do
    end subroutine load_rows

    pure subroutine copy_strided(rows, stride, from, to)
        integer, intent(in) :: rows
        integer(int64), intent(in) :: stride
        real(dp), intent(in) :: from(1 + (rows - 1) * stride)
        real(dp), intent(out) :: to(rows)
        integer :: i

        if (stride == 1) then
            to = from
        else
            do i = 1, rows
                to(i) = from(1 + (i - 1) * stride)
            end do
        end if
    end subroutine copy_strided

    pure subroutine load_weights(t, first, rows, weight)
        type(table), intent(in) :: t
        integer, intent(in) :: first, rows
        real(dp), intent(out) :: weight(rows)

        if (size(t%weight) == 1) then
            weight = t%weight(1)
        else
            weight = t%weight(first:first + rows - 1)
        end if
    end subroutine load_weights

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
        real(dp), dimension(block_rows) :: residual, distance, side, slopes
        integer :: top, rows, j, phase

        pull = 0
        lost = 0
        squares = 0
        do top = first, last, block_rows
            rows = min(block_rows, last - top + 1)
            phase = modulo(top - 1, period)
            call load_rows(t, top, rows, block_rows, a, 1)
            call load_weights(t, top, rows, slopes)
            call combine(block_rows, t%m, a, 1, rows, coef, residual)
            residual(:rows) = t%y(top:top + rows - 1) - residual(:rows) + nudges(phase + 1:phase + rows)
            distance(:rows) = 1
            do j = merge(2, 1, t%has_intercept), t%m
                distance(:rows) = distance(:rows) + ((a(:rows, j) - centre(j)) * precision(j))**2
            end do
            side(:rows) = sign(merge(1.0_dp, 0.0_dp, (residual(:rows) / width)**2 > distance(:rows)), residual(:rows))
            sides(top:top + rows - 1) = int(side(:rows), int8)
            slopes(:rows) = slopes(:rows) * slope_of(side(:rows), t%low, t%high) + 0 * residual(:rows)
            part = 0
            call project(block_rows, t%m, a, 1, rows, slopes, part)
            call add_exactly(pull, lost, part)
            squares = squares + total_of_products(rows, slopes, slopes)
        end do
        pull = pull + lost
    end subroutine fold_rows

    !> Computes the fit of rows first to last, and checks that each is on its side, or on the fit to within rounding.
    pure subroutine settle_rows(t, first, last, coef, sway, sides, fitted, residual, sums)
        type(table), intent(in) :: t
        integer, intent(in) :: first, last
        !> Column k of the sway is the change of coef when basis row k's y changes by its own rounding error.
        real(dp), intent(in) :: coef(t%m), sway(t%m, t%m)
        integer(int8), intent(inout) :: sides(t%n)
        real(dp), intent(inout) :: fitted(t%n), residual(t%n)
        type(tally), intent(out) :: sums
        real(dp) :: a(block_rows, t%m), moves(t%m), row(t%m)
        real(dp), dimension(block_rows) :: rounding, side, weight
        logical :: suspect
        integer :: top, bottom, rows, i, j

        do top = first, last, block_rows
            rows = min(block_rows, last - top + 1)
            bottom = top + rows - 1
            call load_rows(t, top, rows, block_rows, a, 1)
            call load_weights(t, top, rows, weight)
            call combine(block_rows, t%m, a, 1, rows, coef, fitted(top:bottom))
            rounding(:rows) = eps * abs(t%y(top:bottom))
            do j = 1, t%m
                rounding(:rows) = rounding(:rows) + abs(a(:rows, j)) * abs(eps * coef(j))
            end do
            side(:rows) = sides(top:bottom)
            call add_up(rows, t%y(top:bottom), fitted(top:bottom), side, weight, rounding, t%low, t%high, &
                        residual(top:bottom), sums, suspect)
            if (.not. suspect) cycle
            do i = 1, rows
                associate (miss => -side(i) * residual(top + i - 1))
                    if (miss <= 16 * rounding(i)) cycle
                    row = a(i, :)
                    moves = 0
                    call project(t%m, t%m, sway, 1, t%m, row, moves)
                    if (miss <= 8 * (rounding(i) + sum(abs(moves)))) cycle
                    sides(top + i - 1) = misplaced * sides(top + i - 1)
                    sums%worst = max(sums%worst, miss)
                end associate
            end do
        end do
    end subroutine settle_rows

    pure subroutine add_up(rows, y, fitted, side, weight, rounding, low, high, residual, sums, suspect)
        integer, intent(in) :: rows
        real(dp), intent(in) :: y(rows), fitted(rows), side(rows), weight(rows), rounding(rows)
        real(dp), value, intent(in) :: low, high
        real(dp), intent(out) :: residual(rows)
        type(tally), intent(inout) :: sums
        logical, intent(out) :: suspect
        real(dp) :: objective, error, misses, r, miss, slope, steepest
        integer :: i

        objective = 0
        error = 0
        misses = 0
        steepest = high - low
        !$omp simd reduction(+:objective, error, misses) private(r, miss, slope)
        do i = 1, rows
            r = (y(i) - fitted(i)) * abs(side(i))
            residual(i) = r + 0
            miss = -side(i) * r
            slope = abs(slope_of(side(i), low, high))
            slope = merge(steepest * abs(side(i)), slope, miss > -16 * rounding(i))
            objective = objective + weight(i) * max(low * r, high * r)
            error = error + weight(i) * slope * (rounding(i) + max(miss, 0.0_dp))
            misses = misses + max(miss - 16 * rounding(i), 0.0_dp)
        end do
        sums%objective = sums%objective + objective
        sums%error = sums%error + error
        suspect = misses > 0
    end subroutine add_up

end module solver_table
