! Reads the caller's own numbers, in any memory order and without copying them.
module solver_table
    use, intrinsic :: iso_fortran_env, only: int64
    use solver_kernels, only: dp, block_rows
    implicit none
    private
    public :: table, load_rows, load_weights, load_block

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

        call copy_strided(size(t%x, kind=int64), t%x, 1 + (first - 1) * t%row_stride, t%row_stride, t%column_stride, &
                          height, merge(2, 1, t%has_intercept), t%m, place, place + rows - 1, z)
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
    end subroutine load_block

end module solver_table
