! Reads the caller's own numbers, in any memory order and without copying them.
module solver_table
    use, intrinsic :: iso_fortran_env, only: int64
    use solver_kernels, only: dp, block_rows
    use solver_dense, only: add_products
    implicit none
    private
    public :: table, load_rows, load_weights, load_block, accurate_residuals

    !> The design is the columns of x, after a column of ones if there is an intercept.
    type :: table
        integer :: n, m
        logical :: has_intercept
        integer(int64) :: row_stride, column_stride
        real(dp), pointer, contiguous :: x(:) => null(), y(:) => null()
        !> One for each row, or a single one for all.
        real(dp), pointer, contiguous :: weight(:) => null()
        real(dp) :: low, high
        !> For ill-scaled data: see pyl1/_solver/recoding.py. The column of x, from 0, that each predictor is read from;
        !> and the upper triangle, with ones on its diagonal, that each block of the design is then multiplied by.
        integer, pointer, contiguous :: sources(:) => null()
        real(dp), pointer, contiguous :: recoding(:, :) => null()
    end type table

contains

    !> Copies `rows` rows of the design, from `first` on, into z from row `place` on.
    pure subroutine load_rows(t, first, rows, height, z, place)
        type(table), intent(in) :: t
        integer, intent(in) :: first, rows, height, place
        real(dp), intent(inout) :: z(height, t%m)

        if (t%has_intercept) z(place:place + rows - 1, 1) = 1
        call load_predictors(t, first, rows, height, z, place)
    end subroutine load_rows

    pure subroutine load_predictors(t, first, rows, height, z, place)
        type(table), intent(in) :: t
        integer, intent(in) :: first, rows, height, place
        real(dp), intent(inout) :: z(height, t%m)
        integer :: left, right, source

        left = merge(2, 1, t%has_intercept)
        do while (left <= t%m)
            ! Each run of neighbouring columns is copied at once.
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
                ! Neighbours in a row share a cache line.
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

    !> What is the same for every block is set only for the first.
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

    !> In twice the precision, since the terms cancel. From the last column back it can be done in place.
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
                a(:rows, j) = a(:rows, j) + recoding(1, j)  ! one sum is rounded only once
                cycle
            end if
            lost = 0
            do k = j - 1, 1, -1
                if (abs(recoding(k, j)) > 0) call add_products(rows, a(:, k), recoding(k, j), a(:, j), lost)
            end do
            a(:rows, j) = a(:rows, j) + lost(:rows)
        end do
    end subroutine recode

    !> Takes x times coef from total, in twice the precision: what rounding takes is put in lost.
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
