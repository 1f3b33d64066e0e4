! Weighted products of sparse matrices, for the normal equations: see pyl1/_solver/general/sparse_gram.py.
! A matrix is stored by rows, as SciPy stores it: where each row starts, and each entry's column, both counted from 0.
module solver_sparse
    use solver_kernels, only: dp
    implicit none
    private
    public :: multiply

contains

    !> Gustavson's (1978) product, left diag(weight) right, for a result whose entries are known already.
    pure subroutine multiply(left_starts, left_columns, left, weight, right_starts, right_columns, right, &
                             starts, columns, row, entries)
        integer, intent(in), contiguous :: left_starts(0:), left_columns(0:), right_starts(0:), right_columns(0:)
        integer, intent(in), contiguous :: starts(0:), columns(0:)
        real(dp), intent(in), contiguous :: left(0:), weight(0:), right(0:)
        !> Work space, as long as a row of the result.
        real(dp), intent(out), contiguous :: row(0:), entries(0:)
        real(dp) :: factor
        integer :: i, k, p, q

        row = 0
        do i = 0, size(starts) - 2
            do p = left_starts(i), left_starts(i + 1) - 1
                k = left_columns(p)
                factor = left(p) * weight(k)
                do q = right_starts(k), right_starts(k + 1) - 1
                    row(right_columns(q)) = row(right_columns(q)) + factor * right(q)
                end do
            end do
            do p = starts(i), starts(i + 1) - 1
                entries(p) = row(columns(p))
                row(columns(p)) = 0
            end do
        end do
    end subroutine multiply

end module solver_sparse
