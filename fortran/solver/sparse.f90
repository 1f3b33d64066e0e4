! Products with sparse matrices, from which the interior-point method forms its normal equations.
!
! A sparse matrix S is in compressed sparse row (CSR) form: `starts`, `columns` and `entries` are SciPy's indptr,
! indices and data, and count from 0. A split design [D S] has m dense columns D before the sparse ones.
module solver_sparse
    use solver_kernels, only: dp, block_rows, combine, project
    implicit none
    private
    public :: multiply, add_outer_products, weigh_border, times_coefficients, sum_columns

contains

    !> Computes the entries of left diag(weight) right by Gustavson's (1978) row-wise method. The product's sparsity
    !> pattern is given in starts and columns, and must include every entry that the product can have.
    pure subroutine multiply(left_starts, left_columns, left, weight, right_starts, right_columns, right, &
                             starts, columns, row, entries)
        integer, intent(in), contiguous :: left_starts(0:), left_columns(0:), right_starts(0:), right_columns(0:)
        integer, intent(in), contiguous :: starts(0:), columns(0:)
        real(dp), intent(in), contiguous :: left(0:), weight(0:), right(0:)
        !> `row` is work space, as long as a dense row of the product.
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

    !> Computes the upper triangle of S' diag(weight) S as a dense matrix, by summing the rows' outer products.
    !> The column indices within each row of S must be in ascending order.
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

    !> For the split design [D S], computes in one pass the upper triangle of gram = D' diag(weight) D, and
    !> products = D' diag(weight) S.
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

    !> Computes product = [D S] coef. It works by blocks of rows, so that both parts are added while in the cache.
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
                ! A while loop, because the compiler would unroll a counted one, which is slower on short rows.
                do while (p < starts(i + 1))
                    total = total + entries(p) * coef(m + 1 + columns(p))
                    p = p + 1
                end do
                product(i) = total
            end do
        end do
    end subroutine times_coefficients

    !> Computes sums = [D S]' weight.
    pure subroutine sum_columns(n, m, dense, starts, columns, entries, weight, sums)
        integer, intent(in) :: n, m
        real(dp), intent(in) :: dense(n, m), weight(n)
        integer, intent(in), contiguous :: starts(:), columns(0:)
        real(dp), intent(in), contiguous :: entries(0:)
        real(dp), intent(out), contiguous :: sums(:)
        real(dp) :: total
        integer :: first, last, i, p, column

        sums = 0
        ! Rows often come sorted by group. Their terms are then summed in a register, which spares a chain of stores.
        total = 0
        column = 0
        do first = 1, n, block_rows
            last = min(first + block_rows - 1, n)
            call project(n, m, dense, first, last, weight(first:last), sums)
            do i = first, last
                p = starts(i)
                do while (p < starts(i + 1))
                    if (columns(p) /= column) then
                        sums(m + 1 + column) = sums(m + 1 + column) + total
                        total = 0
                        column = columns(p)
                    end if
                    total = total + entries(p) * weight(i)
                    p = p + 1
                end do
            end do
        end do
        if (size(sums) > m) sums(m + 1 + column) = sums(m + 1 + column) + total
    end subroutine sum_columns

end module solver_sparse
