! Linear algebra on m by m matrices: inversion, Cholesky QR, and iterative refinement with compensated (double-double)
! residuals. The compensated sums follow the dot product of Ogita, Rump and Oishi (2005).
module solver_dense
    use, intrinsic :: iso_fortran_env, only: int64
    use solver_kernels, only: dp, combine, total_of_products
    implicit none
    private
    public :: invert, orthonormalise, solve_accurately, add_products, add_exactly

    !> The limit on a column's `growth` in `orthonormalise`. Cholesky QR loses orthogonality as eps times the square of
    !> the condition number, so this limit keeps Z'Z - I to about 1e-8. That target was chosen by judgement.
    real(dp), parameter :: worst_condition = 1.0e4_dp
    !> A safety limit on a column's norm, against underflow in the Gram matrix. Above it, even an entry of eps times the
    !> norm has a square over 1e-292, which is a normal number.
    real(dp), parameter :: shortest_column = 1.0e-130_dp
    !> The steps of iterative refinement. Each multiplies the error by about norm(I - inverse a), so two are enough for
    !> full precision if that is 1e-8 or less. The count is fixed, and convergence is not tested.
    integer, parameter :: refinements = 2

contains

    !> Inverts a by Gauss-Jordan elimination with column operations and partial pivoting. It overwrites a.
    !> `singular` is set only if a pivot is exactly zero or NaN.
    pure subroutine invert(m, a, inverse, singular)
        integer, intent(in) :: m
        real(dp), intent(inout) :: a(m, m)
        real(dp), intent(out) :: inverse(m, m)
        logical, intent(out) :: singular
        real(dp) :: pivot_column(m), pivot_inverse(m), factor
        integer :: j, k, best

        inverse = 0
        do j = 1, m
            inverse(j, j) = 1
        end do
        do k = 1, m
            best = k - 1 + maxloc(abs(a(k, k:)), 1)
            singular = .not. abs(a(k, best)) > 0
            if (singular) return
            factor = 1 / a(k, best)
            pivot_column = a(:, best) * factor
            pivot_inverse = inverse(:, best) * factor
            a(:, best) = a(:, k)
            inverse(:, best) = inverse(:, k)
            do j = 1, m
                factor = a(k, j)
                a(k:, j) = a(k:, j) - factor * pivot_column(k:)
                inverse(:, j) = inverse(:, j) - factor * pivot_inverse
            end do
            a(:, k) = pivot_column
            inverse(:, k) = pivot_inverse
        end do
    end subroutine invert

    !> Cholesky QR. From the upper triangle of gram = A'A, computes the upper triangular t = R^-1 for which Z = A t has
    !> orthonormal columns. The cancellation in forming column j of Z from the columns a_k of A is
    !>
    !>     growth = the sum over k of |t(k, j)| norm(a_k).
    !>
    !> `condition` is the largest growth, and estimates the condition number of A with its columns scaled to norm 1.
    !> A column that fails worst_condition or shortest_column gets t(:, j) = 0, and has_full_rank is then false.
    pure subroutine orthonormalise(m, gram, t, condition, has_full_rank)
        integer, intent(in) :: m
        real(dp), intent(in) :: gram(m, m)
        real(dp), intent(out) :: t(m, m), condition
        logical, intent(out) :: has_full_rank
        real(dp) :: along(m), lengths(m), remainder, growth
        integer :: j, k

        t = 0
        condition = 1
        has_full_rank = .true.
        do j = 1, m
            lengths(j) = sqrt(gram(j, j))
            do k = 1, j - 1
                along(k) = total_of_products(k, t(:, k), gram(:, j))
                t(:k, j) = t(:k, j) - along(k) * t(:k, k)
            end do
            t(j, j) = 1
            remainder = sqrt(max(gram(j, j) - sum(along(:j - 1)**2), tiny(1.0_dp)))
            growth = sum(abs(t(:j, j)) * lengths(:j)) / remainder
            if (growth < worst_condition .and. lengths(j) > shortest_column) then
                t(:j, j) = t(:j, j) / remainder
                condition = max(condition, growth)
            else
                t(:, j) = 0
                has_full_rank = .false.
            end if
        end do
    end subroutine orthonormalise

    !> Solves a x = b, given an approximate inverse, by iterative refinement: x = x + inverse (b - a x). The residual is
    !> a compensated sum, so x is normally accurate to its last place, and rows that tie exactly are found to tie.
    pure subroutine solve_accurately(m, a, inverse, b, x)
        integer, intent(in) :: m
        real(dp), intent(in) :: a(m, m), inverse(m, m), b(m)
        real(dp), intent(out) :: x(m)
        real(dp) :: rest(m), lost(m)
        integer :: j, round

        call combine(m, m, inverse, 1, m, b, x)
        do round = 1, refinements
            rest = b
            lost = 0
            do j = 1, m
                call add_products(m, a(:, j), -x(j), rest, lost)
            end do
            rest = rest + lost
            call combine(m, m, inverse, 1, m, rest, lost)
            x = x + lost
        end do
    end subroutine solve_accurately

    !> Adds factor * column to the double-double numbers total + lost. Each operand is split into a high and a low part,
    !> as in Dekker's (1971) product, and the three leading partial products are added without error.
    pure subroutine add_products(n, column, factor, total, lost)
        integer, intent(in) :: n
        real(dp), intent(in) :: column(n), factor
        real(dp), intent(inout) :: total(n), lost(n)
        real(dp) :: factor_high, factor_low, high, low
        integer :: i

        factor_high = upper_half(factor)
        factor_low = factor - factor_high
        do i = 1, n
            high = upper_half(column(i))
            low = column(i) - high
            ! These products have at most 53 bits and are exact, so a fused multiply-add gives the same result.
            call add_exactly(total(i), lost(i), high * factor_high)
            call add_exactly(total(i), lost(i), high * factor_low)
            call add_exactly(total(i), lost(i), low * factor_high)
            lost(i) = lost(i) + low * factor_low
        end do
    end subroutine add_products

    !> The value truncated to its leading 26 significant bits. The remainder has at most 27.
    elemental real(dp) function upper_half(value)
        real(dp), intent(in) :: value

        upper_half = transfer(iand(transfer(value, 0_int64), not(2_int64**27 - 1)), value)
    end function upper_half

    !> Knuth's two-sum: sets total to the rounded sum total + term, and adds the exact error of that sum to lost.
    elemental subroutine add_exactly(total, lost, term)
        real(dp), intent(inout) :: total, lost
        real(dp), intent(in) :: term
        real(dp) :: rounded, term_taken

        rounded = total + term
        term_taken = rounded - total
        lost = lost + ((total - (rounded - term_taken)) + (term - term_taken))
        total = rounded
    end subroutine add_exactly

end module solver_dense
