! The row-by-row arithmetic of a primal-dual interior-point method (Portnoy and Koenker, 1997) with Mehrotra's (1992)
! predictor-corrector. Python runs the iteration and solves the normal equations, and has a NumPy copy of these routines
! for installs without a compiler. Here each routine is fused into one or two loops.
!
! Each row has a multiplier d, with bounds low and high that include its weight, and four positive variables:
!
!     above = d - low,  below = high - d     the dual slacks
!     positive, negative                     the parts of the residual, r = positive - negative
!
! At the optimum, above negative = below positive = 0. The sum of these products is the duality gap. Newton's step db of
! the coefficients solves the normal equations  Z' diag(weight) Z db = Z' goal,  and with rate = Z db each row's step is
!
!     dd        = weight (positive - negative + for_negative - for_positive - rate)
!     dnegative = for_negative - negative (1 + dd / above)
!     dpositive = for_positive - positive (1 - dd / below).
!
! for_negative and for_positive are 0 in the predictor (affine-scaling) step, and `aim` sets them for the corrector.
! In the code, `change` is dd, of_above and of_below are dd / above and dd / below, and of_negative and of_positive are
! dnegative and dpositive.
module solver_interior
    use solver_kernels, only: dp
    implicit none
    private
    public :: weigh, predict, aim, advance

    !> The fraction-to-the-boundary rule: a step length is min(1, 0.9995 times the step at which a variable reaches 0).
    !> It is a customary value, not a derived one.
    real(dp), parameter :: share_of_the_way = 0.9995_dp
    !> Thresholds on max(-dd / above, dd / below), the fraction of a dual slack that the full predictor step uses up.
    !> It tends to 0 for a basis row and to 1 for any other. Between them a row is in doubt. Chosen by judgement.
    real(dp), parameter :: surely_basis = 0.2_dp, surely_not = 0.8_dp

contains

    !> Sets up the predictor's normal equations, and sums the duality gap:
    !>
    !>     weight = 1 / (negative / above + positive / below),    goal = weight (positive - negative) + d.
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

    !> Evaluates the predictor step from its rate = Z db, without taking it.
    pure subroutine predict(n, above, below, negative, positive, weight, rate, gain, in_doubt, in_basis, length)
        integer, intent(in) :: n
        real(dp), intent(in) :: above(n), below(n), negative(n), positive(n), weight(n), rate(n)
        !> gain is the decrease of the duality gap at the primal and dual step lengths. in_doubt and in_basis count the
        !> rows by the thresholds above. length is sum(weight rate^2), by which the caller checks its solution db.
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

    !> Sets up the corrector's normal equations. With the predictor's steps, and Mehrotra's centring target `product`,
    !>
    !>     for_negative = (product - dd dnegative) / above,    for_positive = (product + dd dpositive) / below,
    !>
    !> and weight (for_negative - for_positive) is added to the goal.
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

    !> Takes the corrector step from its rate = Z db, with separate primal and dual step lengths. Returns the primal one
    !> in `share`, by which the caller must multiply db. It overwrites weight, for_negative and for_positive.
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
