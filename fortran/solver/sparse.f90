! Products with sparse matrices, for the interior-point method: see pyl1/_solver/general/.
! A matrix is stored by rows, as SciPy stores it: where each row starts, and each entry's column, both counted from 0.
module solver_sparse
    use solver_kernels, only: dp, block_rows, combine, project
    implicit none
    private
    public :: multiply, add_outer_products, weigh_border, times_coefficients, sum_columns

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

    !> The upper triangle of S' diag(weight) S as a dense matrix, in one pass down the rows. Their columns are in order.
    pure subroutine add_outer_products(starts, columns, entries, weight, gram)
        integer, intent(in), contiguous :: starts(0:), columns(0:)
        real(dp), intent(in), contiguous :: entries(0:), weight(0:)
        real(dp), intent(out), contiguous :: gram(0:, 0:)
        real(dp) :: factor
        integer :: i, j, p, q

        gram = 0
        do i = 0, size(weight) - 1
            do p = starts(i), starts(i + 1) - 1
                j = columns(p)
                factor = entries(p) * weight(i)
                do q = starts(i), p
                    gram(columns(q), j) = gram(columns(q), j) + factor * entries(q)
                end do
            end do
        end do
    end subroutine add_outer_products

    !> For a few dense columns D beside S: the upper triangle of D' diag(weight) D, and D' diag(weight) S, in one pass.
    pure subroutine weigh_border(n, m, width, dense, starts, columns, entries, weight, gram, products)
        integer, intent(in) :: n, m, width
        real(dp), intent(in) :: dense(n, m), weight(n)
        integer, intent(in), contiguous :: starts(:), columns(0:)
        real(dp), intent(in), contiguous :: entries(0:)
        real(dp), intent(out) :: gram(m, m), products(m, 0:width - 1)
        real(dp) :: weighted(block_rows, m)
        integer :: first, last, i, j, p

        gram = 0
        products = 0
        do first = 1, n, block_rows
            last = min(first + block_rows - 1, n)
            do j = 1, m
                weighted(:last - first + 1, j) = dense(first:last, j) * weight(first:last)
                call project(n, j, dense, first, last, weighted(:, j), gram(:, j))
            end do
            do i = first, last
                do p = starts(i), starts(i + 1) - 1
                    do j = 1, m
                        products(j, columns(p)) = products(j, columns(p)) + entries(p) * weighted(i - first + 1, j)
                    end do
                end do
            end do
        end do
    end subroutine weigh_border

    !> D and S side by side, times the coefficients. Each block of the result is made while it is in the cache.
    pure subroutine times_coefficients(n, m, dense, starts, columns, entries, coef, product)
        integer, intent(in) :: n, m
        real(dp), intent(in) :: dense(n, m)
        integer, intent(in), contiguous :: starts(:), columns(0:)
        real(dp), intent(in), contiguous :: entries(0:), coef(:)
        real(dp), intent(out) :: product(n)
        real(dp) :: total
        integer :: first, last, i, p

        do first = 1, n, block_rows
            last = min(first + block_rows - 1, n)
            call combine(n, m, dense, first, last, coef, product(first:last))
            do i = first, last
                total = product(i)
                p = starts(i)
                ! Rows are short, and a counted loop would be unrolled at a loss.
                do while (p < starts(i + 1))
                    total = total + entries(p) * coef(m + 1 + columns(p))
                    p = p + 1
                end do
                product(i) = total
            end do
        end do
    end subroutine times_coefficients

    !> Each column of D and of S, times the weights, summed.
    pure subroutine sum_columns(n, m, dense, starts, columns, entries, weight, sums)
        integer, intent(in) :: n, m
        real(dp), intent(in) :: dense(n, m), weight(n)
        integer, intent(in), contiguous :: starts(:), columns(0:)
        real(dp), intent(in), contiguous :: entries(0:)
        real(dp), intent(out), contiguous :: sums(:)
        integer :: first, last, i, p

        sums = 0
        do first = 1, n, block_rows
            last = min(first + block_rows - 1, n)
            call project(n, m, dense, first, last, weight(first:last), sums)
            do i = first, last
                p = starts(i)
                do while (p < starts(i + 1))
                    sums(m + 1 + columns(p)) = sums(m + 1 + columns(p)) + entries(p) * weight(i)
                    p = p + 1
                end do
            end do
        end do
    end subroutine sum_columns

end module solver_sparse
