! Solves a table that fits in memory twice over, and proves the answer on the caller's own numbers.
!
! Degenerate vertices are avoided by perturbation (Charnes, 1952): tiny, scattered amounts are added to y. The vertex
! found is then solved for without them, and every row must still be on its side. If one is not, the next round starts
! from there with a smaller perturbation.
module solver_driver
    use, intrinsic :: iso_fortran_env, only: int8
    use solver_build, only: is_checked
    use solver_kernels, only: dp, eps, block_rows, combine, project
    use solver_dense, only: orthonormalise, solve_accurately
    use solver_selection, only: typical_size
    use solver_state, only: state, reserve, solved, unproved, ill_conditioned, out_of_memory
    use solver_assertions, only: assert_program, assert_optimal
    use solver_working_set, only: descend
    use solver_table, only: table, load_rows, load_weights
    use solver_verification, only: tally, verify_rows
    implicit none
    private
    public :: solve_table

    !> The first perturbation, as a share of a typical residual: far above rounding, and far below the data's gaps.
    real(dp), parameter :: first_perturbation = 2.0_dp**(-30)
    !> A later one, as a share of the largest miss that the last one caused, so that it cannot cause that miss again.
    real(dp), parameter :: later_perturbation = 2.0_dp**(-16)
    !> Six rounds shrink the perturbation by 2^-80, which is well past the precision.
    integer, parameter :: most_rounds = 6

contains

    !> A negative status is minus the number of an assertion that failed.
    subroutine solve_table(t, linear_term, summed_length, is_warm, is_rough, coef, basis, dual, coef_errors, sides, &
                           fitted, residual, objective, error, iterations, status)
        type(table), intent(in) :: t
        real(dp), intent(in) :: linear_term(t%m), summed_length
        !> Whether coef is a good start; and whether a nearly optimal coef, with no proof, is all that is wanted.
        logical, intent(in) :: is_warm, is_rough
        real(dp), intent(inout) :: coef(t%m)
        integer, intent(out) :: basis(t%m), iterations, status
        real(dp), intent(out) :: dual(t%m), coef_errors(t%m, t%m), fitted(t%n), residual(t%n), objective, error
        integer(int8), intent(out) :: sides(t%n)
        type(state) :: s
        type(tally) :: sums
        real(dp), allocatable :: transform(:, :), a(:, :)
        real(dp) :: move(t%m), perturbation
        logical :: has_full_rank
        integer :: round

        allocate (transform(t%m, t%m), a(block_rows, t%m), stat=status)
        if (status /= 0) then
            status = out_of_memory
            return
        end if
        call reserve(s, t%n, t%m, status)
        if (status /= solved) return
        call load(t, coef, s, transform, has_full_rank)
        status = ill_conditioned
        if (.not. (has_full_rank .or. is_rough)) return
        if (.not. all_finite(t%n, s%residual)) return
        s%linear_term = 0
        call project(t%m, t%m, transform, 1, t%m, linear_term, s%linear_term)
        s%summed_length = summed_length
        if (is_checked) call assert_program(s)
        call choose_start(s, is_warm, perturbation)

        do round = 1, most_rounds
            call perturb(t%n, s%residual, perturbation)
            call descend(s, status)
            if (is_checked .and. status == solved) call assert_optimal(s)
            if (s%failed_assertion /= 0) status = -s%failed_assertion
            iterations = s%iterations
            basis = s%basis
            if (status /= solved) then
                ! The point reached may still serve the caller as a rough fit.
                call combine(t%m, t%m, transform, 1, t%m, s%point, move)
                coef = coef + move
                return
            end if
            call solve_vertex(t, s, transform, coef, coef_errors)
            if (is_rough) return

            sides = int(s%side, int8)
            call verify_rows(t, 1, t%n, coef, coef_errors, .true., sides, fitted, residual, sums, a)
            status = unproved
            if (.not. sums%error < huge(1.0_dp)) return
            if (.not. sums%worst_miss > 0) exit
            if (round == most_rounds) return
            s%residual(:) = residual
            perturbation = min(first_perturbation * typical_size(t%n, residual), sums%worst_miss * later_perturbation)
        end do
        ! A multiplier may lie outside its bound by its rounding error.
        dual = min(max(s%dual, t%low * s%weight(basis)), t%high * s%weight(basis))
        objective = sums%objective
        error = sums%error
        status = solved
    end subroutine solve_table

    !> Fills the state with the residuals at coef, and with Z: the design times the transform that makes it orthonormal.
    subroutine load(t, coef, s, transform, has_full_rank)
        type(table), intent(in) :: t
        real(dp), intent(in) :: coef(t%m)
        type(state), intent(inout) :: s
        real(dp), intent(out) :: transform(t%m, t%m)
        logical, intent(out) :: has_full_rank
        real(dp) :: column(block_rows)
        integer :: first, last, j

        s%low = t%low
        s%high = t%high
        call load_weights(t, 1, t%n, s%weight)
        associate (n => t%n, m => t%m, gram => s%edges)
            gram = 0
            do first = 1, n, block_rows
                last = min(first + block_rows - 1, n)
                call load_rows(t, first, last - first + 1, n, s%z, first)
                call combine(n, m, s%z, first, last, coef, column)
                s%residual(first:last) = t%y(first:last) - column(:last - first + 1)
                do j = 1, m
                    call project(n, j, s%z, first, last, s%z(first:last, j), gram(:, j))
                end do
            end do
            call orthonormalise(m, gram, transform, s%condition, has_full_rank)
            ! The transform is upper triangular, so from the last column back it can be applied in place.
            do first = 1, n, block_rows
                last = min(first + block_rows - 1, n)
                do j = m, 1, -1
                    call combine(n, j, s%z, first, last, transform(:, j), column)
                    s%z(first:last, j) = column(:last - first + 1)
                end do
            end do
        end associate
    end subroutine load

    !> Moves to the least-squares fit, unless outliers have spoilt it, and sets the scales that the residuals give.
    subroutine choose_start(s, is_warm, perturbation)
        type(state), intent(inout) :: s
        logical, intent(in) :: is_warm
        real(dp), intent(out) :: perturbation
        !> Least squares counts as spoilt if it makes a typical residual this many times larger.
        real(dp), parameter :: spoilt = 2
        real(dp) :: spread, new_spread

        spread = typical_size(s%n, s%residual)
        if (.not. is_warm) then
            call project(s%n, s%m, s%z, 1, s%n, s%residual, s%point)
            call combine(s%n, s%m, s%z, 1, s%n, s%point, s%rate)
            s%rate(:) = s%residual - s%rate
            new_spread = typical_size(s%n, s%rate)
            if (new_spread < spoilt * spread .and. all_finite(s%m, s%point)) then
                s%residual(:) = s%rate
                spread = new_spread
            else
                s%point = 0
            end if
        end if
        perturbation = first_perturbation * spread
        ! In orthonormal coordinates each of the m coefficients is uncertain by about one residual.
        s%reach = spread * sqrt(real(s%m, dp))
    end subroutine choose_start

    !> Zero times infinity or NaN is NaN, and a sum can be vectorised where a test cannot.
    pure logical function all_finite(n, values)
        integer, intent(in) :: n
        real(dp), intent(in) :: values(n)
        real(dp) :: zeros
        integer :: i

        zeros = 0
        !$omp simd reduction(+:zeros)
        do i = 1, n
            zeros = zeros + 0 * values(i)
        end do
        all_finite = zeros < 1
    end function all_finite

    !> Adds amounts of up to half the size that look random, but depend on the row's number alone.
    pure subroutine perturb(n, values, size)
        integer, intent(in) :: n
        real(dp), intent(inout) :: values(n)
        real(dp), intent(in) :: size
        real(dp), parameter :: golden_ratio = 0.6180339887498949_dp
        real(dp) :: draw
        integer :: i

        do i = 1, n
            draw = golden_ratio * i
            draw = draw - int(draw)
            ! Those are linear in i, as a column may be. Any steep quadratic takes that pattern away.
            draw = draw * (draw + 1.37_dp) * 4097
            values(i) = values(i) + size * (draw - int(draw) - 0.5_dp)
        end do
    end subroutine perturb

    !> The coefficients that put the basis rows on the fit, from the caller's own numbers.
    pure subroutine solve_vertex(t, s, transform, coef, coef_errors)
        type(table), intent(in) :: t
        type(state), intent(inout) :: s
        real(dp), intent(in) :: transform(t%m, t%m)
        real(dp), intent(out) :: coef(t%m)
        !> Column k is the change of coef when basis row k's y changes by that row's own rounding error.
        real(dp), intent(out) :: coef_errors(t%m, t%m)
        !> Refinement leaves about eps of its error bound in a coefficient that is truly zero. One that is not zero
        !> is about as large as that bound, or larger. This share lies between the two.
        real(dp), parameter :: true_zero = 2.0_dp**(-30)
        real(dp) :: heights(t%m)
        integer :: k

        associate (rows => s%square, inverse => coef_errors)
            do k = 1, t%m
                call load_rows(t, s%basis(k), 1, t%m, rows, k)
                heights(k) = t%y(s%basis(k))
                call combine(t%m, t%m, transform, 1, t%m, s%edges(:, k), inverse(:, k))
            end do
            call solve_accurately(t%m, rows, inverse, heights, coef)
        end associate
        do k = 1, t%m
            coef_errors(:, k) = coef_errors(:, k) * eps * (abs(heights(k)) + sum(abs(s%square(k, :) * coef)))
        end do
        do k = 1, t%m
            if (abs(coef(k)) <= true_zero * sum(abs(coef_errors(k, :)))) coef(k) = 0
        end do
    end subroutine solve_vertex

end module solver_driver
