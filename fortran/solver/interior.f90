! What an interior-point iteration does to each row. The method and its terms are in pyl1/_solver/general/interior.py,
! and the same steps in NumPy are in interior_steps.py beside it. Here each is one or two passes, not twenty.
module solver_interior
    use solver_kernels, only: dp
    implicit none
    private
    public :: weigh, predict, aim, advance

    !> A step goes this share of the way to where a positive number would reach zero.
    real(dp), parameter :: share_of_the_way = 0.9995_dp
    !> The predictor takes about none of a basis row's room, and about all of another row's. Between these it is in doubt.
    real(dp), parameter :: surely_basis = 0.2_dp, surely_not = 0.8_dp

contains

    !> The rows' weights and target in the normal equations, and the duality gap.
    pure subroutine weigh(n, low, above, below, negative, positive, weight, goal, gap)
        integer, intent(in) :: n
        real(dp), intent(in) :: low(n), above(n), below(n), negative(n), positive(n)
        real(dp), intent(out) :: weight(n), goal(n), gap
        real(dp) :: total
        integer :: i

        total = 0
        !$omp simd reduction(+:total)
        do i = 1, n
            weight(i) = above(i) * below(i) / (negative(i) * below(i) + positive(i) * above(i))
            goal(i) = weight(i) * (positive(i) - negative(i)) + (low(i) + above(i))
            total = total + (above(i) * negative(i) + below(i) * positive(i))
        end do
        gap = total
    end subroutine weigh

    !> From the predictor's change of each row's fit: how much of the gap it would remove, and which rows it is sure of.
    pure subroutine predict(n, above, below, negative, positive, weight, rate, gain, in_doubt, in_basis, length)
        integer, intent(in) :: n
        real(dp), intent(in) :: above(n), below(n), negative(n), positive(n), weight(n), rate(n)
        real(dp), intent(out) :: gain, in_doubt, in_basis, length
        real(dp) :: change, of_above, of_below, of_negative, of_positive, taken, dual, primal
        real(dp) :: by_dual, by_primal, by_both, unsure, sure, squares
        integer :: i

        dual = share_of_the_way
        primal = share_of_the_way
        by_dual = 0
        by_primal = 0
        by_both = 0
        unsure = 0
        sure = 0
        squares = 0
        !$omp simd reduction(max:dual, primal) reduction(+:by_dual, by_primal, by_both, unsure, sure, squares) &
        !$omp private(change, of_above, of_below, of_negative, of_positive, taken)
        do i = 1, n
            change = weight(i) * (positive(i) - negative(i) - rate(i))
            of_above = change / above(i)
            of_below = change / below(i)
            of_negative = -negative(i) * (1 + of_above)
            of_positive = -positive(i) * (1 - of_below)
            taken = max(-of_above, of_below)
            dual = max(dual, taken)
            primal = max(primal, 1 + max(of_above, -of_below))
            by_dual = by_dual + change * (negative(i) - positive(i))
            by_primal = by_primal + (above(i) * of_negative + below(i) * of_positive)
            by_both = by_both + change * (of_negative - of_positive)
            unsure = unsure + merge(1.0_dp, 0.0_dp, taken < surely_not)
            sure = sure + merge(1.0_dp, 0.0_dp, taken < surely_basis)
            squares = squares + weight(i) * rate(i)**2
        end do
        dual = share_of_the_way / dual
        primal = share_of_the_way / primal
        gain = -(dual * by_dual + primal * by_primal + dual * primal * by_both)
        in_doubt = unsure - sure
        in_basis = sure
        length = squares
    end subroutine predict

    !> The corrector aims at this product in every row, less what the predictor left out.
    pure subroutine aim(n, above, below, negative, positive, weight, rate, product, goal, for_negative, for_positive)
        integer, intent(in) :: n
        real(dp), intent(in) :: above(n), below(n), negative(n), positive(n), weight(n), rate(n)
        real(dp), value, intent(in) :: product
        real(dp), intent(inout) :: goal(n)
        real(dp), intent(out) :: for_negative(n), for_positive(n)
        real(dp) :: change, over_above, over_below
        integer :: i

        do i = 1, n
            change = weight(i) * (positive(i) - negative(i) - rate(i))
            over_above = 1 / above(i)
            over_below = 1 / below(i)
            for_negative(i) = (product + change * negative(i) * (1 + change * over_above)) * over_above
            for_positive(i) = (product - change * positive(i) * (1 - change * over_below)) * over_below
            goal(i) = goal(i) + weight(i) * (for_negative(i) - for_positive(i))
        end do
    end subroutine aim

    !> Takes the corrector's step. The weights and the aims are overwritten, and `share` is of the change of fit.
    pure subroutine advance(n, above, below, negative, positive, weight, rate, for_negative, for_positive, share)
        integer, intent(in) :: n
        real(dp), intent(inout) :: above(n), below(n), negative(n), positive(n)
        real(dp), intent(inout) :: weight(n), for_negative(n), for_positive(n)
        real(dp), intent(in) :: rate(n)
        real(dp), intent(out) :: share
        real(dp) :: of_above, of_below, dual, primal
        integer :: i

        dual = share_of_the_way
        primal = share_of_the_way
        associate (change => weight, of_negative => for_negative, of_positive => for_positive)
            !$omp simd reduction(max:dual, primal) private(of_above, of_below)
            do i = 1, n
                change(i) = weight(i) * (positive(i) - negative(i) + for_negative(i) - for_positive(i) - rate(i))
                of_above = change(i) / above(i)
                of_below = change(i) / below(i)
                of_negative(i) = for_negative(i) - negative(i) * (1 + of_above)
                of_positive(i) = for_positive(i) - positive(i) * (1 - of_below)
                dual = max(dual, max(-of_above, of_below))
                primal = max(primal, max(-of_negative(i) / negative(i), -of_positive(i) / positive(i)))
            end do
            dual = share_of_the_way / dual
            primal = share_of_the_way / primal
            above = above + dual * change
            below = below - dual * change
            negative = negative + primal * of_negative
            positive = positive + primal * of_positive
        end associate
        share = primal
    end subroutine advance

end module solver_interior
