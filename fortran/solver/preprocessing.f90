! The first pass over the data in Portnoy and Koenker's (1997) preprocessing, for problems with very many rows.
!
! The caller fits a sample. A row outside a band around that fit is unlikely to change side, so its term of the
! objective is linear in b and is summed into the linear term c. The caller then solves the rows in the band alone,
! and verification.f90 checks the sides of all the others.
module solver_preprocessing
    use, intrinsic :: iso_fortran_env, only: int8
    use solver_kernels, only: dp, block_rows, combine, project
    use solver_dense, only: add_exactly
    use solver_table, only: table, load_block
    implicit none
    private
    public :: classify_rows

contains

    !> Classifies rows first to last by their perturbed residuals r at coef. Row i is in the band, and gets side 0, if
    !>
    !>     |r_i| <= width sqrt(1 + the sum over the predictors j of ((a_ij - centre_j) inverse_spread_j)^2),
    !>
    !> which widens the band where the sample's fit has a larger standard error. Any other row gets the side sign(r_i)
    !> and its multiplier d_i. linear_term is the sum of their d_i a_i, compensated from block to block.
    pure subroutine classify_rows(t, first, last, coef, centre, inverse_spread, width, period, perturbations, &
                                  sides, linear_term, squares, a)
        type(table), intent(in) :: t
        integer, intent(in) :: first, last, period
        real(dp), intent(in) :: coef(t%m), centre(t%m), inverse_spread(t%m), width
        !> Added to y cyclically, so that rows tied on the fit fall on both sides of it. The first block_rows entries
        !> are repeated at the end, so that no block has to wrap around.
        real(dp), intent(in) :: perturbations(period + block_rows)
        integer(int8), intent(inout) :: sides(t%n)
        !> The sum of d_i^2 outside the band. It is NaN if any residual is not finite.
        real(dp), intent(out) :: linear_term(t%m), squares
        !> Work space for a block of the design.
        real(dp), intent(out) :: a(block_rows, t%m)
        real(dp) :: part(t%m), lost(t%m)
        real(dp), dimension(block_rows) :: fitted, distance, side, weight, slopes
        integer :: top, bottom, rows, j

        linear_term = 0
        lost = 0
        squares = 0
        do top = first, last, block_rows
            rows = min(block_rows, last - top + 1)
            bottom = top + rows - 1
            call load_block(t, top, rows, top == first, a, weight)
            call combine(block_rows, t%m, a, 1, rows, coef, fitted)
            distance(:rows) = 1
            do j = merge(2, 1, t%has_intercept), t%m
                distance(:rows) = distance(:rows) + ((a(:rows, j) - centre(j)) * inverse_spread(j))**2
            end do
            call classify_block(rows, t%y(top:bottom), fitted, perturbations(modulo(top - 1, period) + 1:), &
                                distance, weight, 1 / width, t%low, t%high, side, slopes, squares)
            sides(top:bottom) = int(side(:rows), int8)
            part = 0
            call project(block_rows, t%m, a, 1, rows, slopes, part)
            call add_exactly(linear_term, lost, part)
        end do
        linear_term = linear_term + lost
    end subroutine classify_rows

    !> For one block, sets each row's side and multiplier (`slopes`), and adds the squared multipliers to `squares`.
    !> Both are 0 in the band, (r / width)^2 <= distance, where `distance` is the expression under the root above.
    pure subroutine classify_block(rows, y, fitted, perturbations, distance, weight, inverse_width, low, high, &
                                   side, slopes, squares)
        integer, intent(in) :: rows
        real(dp), intent(in) :: y(rows), fitted(rows), perturbations(rows), distance(rows), weight(rows)
        real(dp), value, intent(in) :: inverse_width, low, high
        real(dp), intent(out) :: side(rows), slopes(rows)
        real(dp), intent(inout) :: squares
        real(dp) :: residual, outside, total
        integer :: i

        total = 0
        !$omp simd reduction(+:total) private(residual, outside)
        do i = 1, rows
            residual = y(i) - fitted(i) + perturbations(i)
            outside = merge(1.0_dp, 0.0_dp, (residual * inverse_width)**2 > distance(i))
            side(i) = sign(outside, residual)
            slopes(i) = outside * weight(i) * merge(high, low, residual > 0)
            total = total + (slopes(i)**2 + 0 * residual)  ! NaN if the residual is not finite
        end do
        squares = squares + total
    end subroutine classify_block

end module solver_preprocessing
