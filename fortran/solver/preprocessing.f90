! The first pass of Portnoy and Koenker's (1997) preprocessing: see pyl1/_solver/preprocessing.py.
module solver_preprocessing
    use, intrinsic :: iso_fortran_env, only: int8
    use solver_kernels, only: dp, block_rows, combine, project
    use solver_dense, only: add_exactly
    use solver_table, only: table, load_block
    implicit none
    private
    public :: classify_rows

contains

    !> Gives each of rows first to last its side of the fit, or 0 if it is within the band, and sums those outside,
    !> times their slopes, into the linear term.
    !> The band is wider where x is far from the centre, since the fit is less sure there.
    pure subroutine classify_rows(t, first, last, coef, centre, inverse_spread, width, period, perturbations, &
                                  sides, linear_term, squares, a)
        type(table), intent(in) :: t
        integer, intent(in) :: first, last, period
        real(dp), intent(in) :: coef(t%m), centre(t%m), inverse_spread(t%m), width
        !> Added to y, over and over, to share out the rows that lie on the fit. Its start is repeated at its end.
        real(dp), intent(in) :: perturbations(period + block_rows)
        integer(int8), intent(inout) :: sides(t%n)
        !> The sum of the squared slopes is NaN if any number in these rows is not finite.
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
