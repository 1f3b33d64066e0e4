! Reads the design A, a block of rows at a time, from the caller's array X, which may be in any memory order.
! The column of ones and any recoding of the columns are applied during the read, so X is never copied whole.
module solver_table
    use, intrinsic :: iso_fortran_env, only: int64
    use solver_kernels, only: dp, block_rows
    use solver_dense, only: add_products
    implicit none
    private
    public :: table, load_rows, load_weights, load_block, accurate_residuals

    !> The caller's data. The n by m design A is the columns of X, after a column of ones if there is an intercept.
    type :: table
        integer :: n, m
        logical :: has_intercept
        !> With i and j counted from 0, X(i, j) is x(1 + i row_stride + j column_stride).
        integer(int64) :: row_stride, column_stride
        real(dp), pointer, contiguous :: x(:) => null(), y(:) => null()
        !> One weight for each row, or a single weight for all rows.
        real(dp), pointer, contiguous :: weight(:) => null()
        real(dp) :: low, high
        !> Optional: column j of the design is read from column sources(j) of X, counted from 0.
        integer, pointer, contiguous :: sources(:) => null()
        !> Optional: a unit upper triangular matrix U that makes A U better conditioned than A. `load_block` returns
        !> the rows of A U.
        real(dp), pointer, contiguous :: recoding(:, :) => null()
    end type table

contains

    !> Copies `rows` rows of A, starting at row `first`, into z, starting at row `place`. No recoding is applied.
    pure subroutine load_rows(t, first, rows, height, z, place)
        type(table), intent(in) :: t
        integer, intent(in) :: first, rows, height, place
        real(dp), intent(inout) :: z(height, t%m)

        if (t%has_intercept) z(place:place + rows - 1, 1) = 1
        call load_predictors(t, first, rows, height, z, place)
    end subroutine load_rows

    !> Copies `rows` rows of X, starting at row `first`, into z, starting at row `place`. The intercept's column of z
    !> is left as it is.
    pure subroutine load_predictors(t, first, rows, height, z, place)
        type(table), intent(in) :: t
        integer, intent(in) :: first, rows, height, place
        real(dp), intent(inout) :: z(height, t%m)
        integer :: left, right, source

        left = merge(2, 1, t%has_intercept)
        do while (left <= t%m)
            ! Columns left to right of the design come from consecutive columns of X, and are copied in one call.
            right = t%m
            source = 0
            if (associated(t%sources)) then
                source = t%sources(left)
                right = left
                do while (right < t%m)
                    if (t%sources(right + 1) /= t%sources(right) + 1) exit
                    right = right + 1
                end do
            end if
            call copy_strided(size(t%x, kind=int64), t%x, 1 + (first - 1) * t%row_stride + source * t%column_stride, &
                              t%row_stride, t%column_stride, height, left, right, place, place + rows - 1, z)
            left = right + 1
        end do
    end subroutine load_predictors

    !> Fills z(top:bottom, left:right) from a strided array: z(top + i, left + j) = x(start + i down + j across).
    pure subroutine copy_strided(cells, x, start, down, across, height, left, right, top, bottom, z)
        integer(int64), intent(in) :: cells, start, down, across
        real(dp), intent(in) :: x(cells)
        integer, intent(in) :: height, left, right, top, bottom
        real(dp), intent(inout) :: z(height, right)
        integer(int64) :: at
        integer :: i, j

        j = left
        do while (j <= right)
            at = start + (j - left) * across
            if (down == 1) then
                z(top:bottom, j) = x(at:at + bottom - top)
                j = j + 1
            else if (j + 2 <= right) then
                ! In row-major data, adjacent columns lie in one cache line, so three are read in one pass.
                do i = top, bottom
                    z(i, j) = x(at)
                    z(i, j + 1) = x(at + across)
                    z(i, j + 2) = x(at + 2 * across)
                    at = at + down
                end do
                j = j + 3
            else
                z(top:bottom, j) = x(at:at + (bottom - top) * down:max(down, 1_int64))
                j = j + 1
            end if
        end do
    end subroutine copy_strided

    !> Copies the weights of `rows` rows, starting at row `first`.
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

    !> Loads `rows` rows of the design, recoded if the table says so, and their weights, starting at row `top`. The
    !> column of ones and a single weight are written only if is_first, so later calls must pass the same arrays.
    pure subroutine load_block(t, top, rows, is_first, a, weight)
        type(table), intent(in) :: t
        integer, intent(in) :: top, rows
        logical, intent(in) :: is_first
        real(dp), intent(inout) :: a(block_rows, t%m), weight(block_rows)

        if (is_first .and. t%has_intercept) a(:rows, 1) = 1
        if (is_first .or. size(t%weight) > 1) call load_weights(t, top, rows, weight)
        call load_predictors(t, top, rows, block_rows, a, 1)
        if (associated(t%recoding)) call recode(t%m, t%has_intercept, t%recoding, rows, a)
    end subroutine load_block

    !> Replaces the block a by a U, where U = recoding is unit upper triangular. The terms cancel, so the sums are
    !> compensated (double-double). Column j needs only columns 1 to j, so working from the last column back is safe.
    pure subroutine recode(m, has_intercept, recoding, rows, a)
        integer, intent(in) :: m, rows
        logical, intent(in) :: has_intercept
        real(dp), intent(in) :: recoding(m, m)
        real(dp), intent(inout) :: a(block_rows, m)
        real(dp) :: lost(block_rows)
        integer :: j, k

        do j = m, 2, -1
            if (.not. any(abs(recoding(:j - 1, j)) > 0)) cycle
            if (has_intercept .and. .not. any(abs(recoding(2:j - 1, j)) > 0)) then
                a(:rows, j) = a(:rows, j) + recoding(1, j)  ! a single addition needs no compensation
                cycle
            end if
            lost = 0
            do k = j - 1, 1, -1
                if (abs(recoding(k, j)) > 0) call add_products(rows, a(:, k), recoding(k, j), a(:, j), lost)
            end do
            a(:rows, j) = a(:rows, j) + lost(:rows)
        end do
    end subroutine recode

    !> Computes total - X coef by compensated (double-double) summation, and returns it as the unevaluated sum
    !> total + lost. X is n by m, and is stored in x with the strides `down` and `across`.
    pure subroutine accurate_residuals(n, m, cells, x, down, across, coef, total, lost)
        integer, intent(in) :: n, m
        integer(int64), intent(in) :: cells, down, across
        real(dp), intent(in) :: x(cells), coef(m)
        real(dp), intent(inout) :: total(n)
        real(dp), intent(out) :: lost(n)
        real(dp) :: column(block_rows)
        integer :: top, rows, j

        lost = 0
        do top = 1, n, block_rows
            rows = min(block_rows, n - top + 1)
            do j = 1, m
                if (abs(coef(j)) <= 0) cycle
                call copy_strided(cells, x, 1 + (top - 1) * down + (j - 1) * across, down, across, block_rows, &
                                  1, 1, 1, rows, column)
                call add_products(rows, column, -coef(j), total(top:), lost(top:))
            end do
        end do
    end subroutine accurate_residuals

end module solver_table
