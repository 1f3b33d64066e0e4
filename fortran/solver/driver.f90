! The dense solver for L1 and quantile regression. For an n by m design A and residuals r = y - A b, it finds
!
!     the b that minimises  sum(w max(low r, high r)) - c . b,
!
! where w are the weights and c is the linear term (see pyl1/_solver/program.py). The method:
!
! 1. Change to coordinates in which the unweighted design is nearly orthonormal, Z = A T. Z is stored beside A.
! 2. Add a small pseudo-random perturbation to y, so that no vertex is degenerate (Charnes, 1952).
! 3. Find an optimal basis B of the perturbed problem by the simplex method.
! 4. Solve A_B b = y_B without the perturbation, and check that each other residual has the sign that its multiplier
!    assumes. The multipliers depend on those signs but not on y, so b is then optimal to within the error
!    estimate that is returned, which the caller must judge. If a sign is wrong by more than rounding can explain, go
!    back to step 2 from this basis, with a smaller perturbation.
!
! Read the folder in this order:
!
!     state.f90           the linear program, its dual, and the notation of the other files
!     simplex.f90         pricing and the exchange of rows
!     line_search.f90     the ratio test, which is a weighted quantile; selection.f90 computes it
!     working_set.f90     steepest descent, then the simplex method on a subset of the rows
!     driver.f90          steps 1 to 4
!     verification.f90    the check of step 4, and the error estimate of the objective
!     preprocessing.f90   the reduction of a problem with very many rows
!     table.f90, dense.f90, kernels.f90           access to the data, m by m linear algebra, and the inner loops
!     assertions.f90, checked.f90, unchecked.f90  invariants, for the checked build
!     interior.f90, sparse.f90                    loops for a separate solver, the interior-point method
!     entry.f90, solver.pyf.in                    the interface to Python
!
! In these files eps = 2^-52, and norms are Euclidean unless marked. A constant that is "chosen by judgement" was
! neither derived nor tuned: its only support is that the tests and the campaigns of docs/verification.md pass.
module solver_driver
    use, intrinsic :: iso_fortran_env, only: int8
    use solver_build, only: is_checked
    use solver_kernels, only: dp, eps, block_rows, combine, project, add_gram, times_triangle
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

    !> The width of the first perturbation, as a fraction of the median |r|. Chosen by judgement, to lie far above
    !> rounding error and far below the usual gaps between residuals.
    real(dp), parameter :: first_perturbation = 2.0_dp**(-30)
    !> The width of a later perturbation, as a fraction of the largest |r| that had the wrong sign. Chosen by
    !> judgement, to be too small to change that sign again.
    real(dp), parameter :: later_perturbation = 2.0_dp**(-16)
    !> A safety limit on the rounds of steps 2 to 4. Five reductions by about 2^-16 make 2^-80, far below eps.
    integer, parameter :: most_rounds = 6

contains

    !> Minimises the objective for the table t, by steps 1 to 4 above. The status is a code of state.f90, or minus the
    !> number of an assertion that failed. Unless it is `solved`, the other results are not to be relied on.
    subroutine solve_table(t, linear_term, summed_length, is_warm, is_rough, coef, basis, dual, coef_errors, sides, &
                           fitted, residual, objective, error, iterations, status)
        type(table), intent(in) :: t
        !> c; and the norm of the multipliers of any rows that preprocessing summed into c, for its error estimate.
        real(dp), intent(in) :: linear_term(t%m), summed_length
        !> is_warm: start at coef, and do not try the least-squares fit.
        !> is_rough: only an approximate coef is wanted, so dependent columns are allowed and no sign is checked.
        !> The dual, the sides, the fitted values, the residuals, the objective and the error are then not set.
        logical, intent(in) :: is_warm, is_rough
        !> The starting point on entry, and the solution b on return.
        real(dp), intent(inout) :: coef(t%m)
        integer, intent(out) :: basis(t%m), iterations, status
        !> dual holds the multipliers of the basis rows. See `solve_vertex` for coef_errors, and the type `tally` for
        !> objective and error.
        real(dp), intent(out) :: dual(t%m), coef_errors(t%m, t%m), fitted(t%n), residual(t%n), objective, error
        !> 1 where a row's multiplier is high w, -1 where it is low w, and 0 in the basis.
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
                ! Return the point reached, for a caller that asked only for an approximate fit.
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
            s%point = 0
            perturbation = min(first_perturbation * typical_size(t%n, residual), sums%worst_miss * later_perturbation)
        end do
        ! Pricing lets a multiplier exceed its bound by its error estimate, so clip it to [low w, high w].
        dual = min(max(s%dual, t%low * s%weight(basis)), t%high * s%weight(basis))
        objective = sums%objective
        error = sums%error
        status = solved
    end subroutine solve_table

    !> Fills the state with the weights, the residuals y - A coef, and Z = A T. The transform T is the upper triangular
    !> matrix that makes Z'Z = I, and is computed from the Gram matrix A'A.
    subroutine load(t, coef, s, transform, has_full_rank)
        type(table), intent(in) :: t
        real(dp), intent(in) :: coef(t%m)
        type(state), intent(inout) :: s
        real(dp), intent(out) :: transform(t%m, t%m)
        logical, intent(out) :: has_full_rank
        real(dp) :: column(block_rows)
        integer :: first, last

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
                call add_gram(n, m, s%z, first, last, gram)
            end do
            call orthonormalise(m, gram, transform, s%condition, has_full_rank)
            do first = 1, n, block_rows
                call times_triangle(n, m, s%z, first, min(first + block_rows - 1, n), transform)
            end do
        end associate
    end subroutine load

    !> Unless the start is warm, moves to the unweighted least-squares fit u = Z'r, if outliers have not ruined that.
    !> Then sets the width of the first perturbation and the reach of the first line search from the median |r|.
    subroutine choose_start(s, is_warm, perturbation)
        type(state), intent(inout) :: s
        logical, intent(in) :: is_warm
        real(dp), intent(out) :: perturbation
        !> The least-squares fit is rejected if it multiplies the median |r| by this or more. Chosen by judgement.
        real(dp), parameter :: most_growth = 2
        real(dp) :: spread, new_spread

        spread = typical_size(s%n, s%residual)
        if (.not. is_warm) then
            call project(s%n, s%m, s%z, 1, s%n, s%residual, s%point)
            call combine(s%n, s%m, s%z, 1, s%n, s%point, s%rate)
            s%rate(:) = s%residual - s%rate
            new_spread = typical_size(s%n, s%rate)
            if (new_spread < most_growth * spread .and. all_finite(s%m, s%point)) then
                s%residual(:) = s%rate
                spread = new_spread
            else
                s%point = 0
            end if
        end if
        perturbation = first_perturbation * spread
        ! As Z'Z = I, each of the m coordinates has a standard error of about one typical residual.
        s%reach = spread * sqrt(real(s%m, dp))
    end subroutine choose_start

    !> Whether every value is finite. It tests sum(0 * values), which is NaN otherwise, because a sum vectorises.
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

    !> Adds size * (q(i) - 1/2) to values(i), where q(i) is a pseudo-random number in [0, 1) that depends only on i.
    pure subroutine perturb(n, values, size)
        integer, intent(in) :: n
        real(dp), intent(inout) :: values(n)
        real(dp), intent(in) :: size
        !> (sqrt(5) - 1) / 2. The fractional parts of its multiples are spread evenly over [0, 1).
        real(dp), parameter :: golden_ratio = 0.6180339887498949_dp
        real(dp) :: draw
        integer :: i

        do i = 1, n
            draw = golden_ratio * i
            draw = draw - int(draw)
            ! That sequence is linear in i modulo 1, and a column of A may be linear in i too, which would leave ties.
            ! A steep quadratic, modulo 1, removes the pattern. Its coefficients 1.37 and 4097 are arbitrary.
            draw = draw * (draw + 1.37_dp) * 4097
            values(i) = values(i) + size * (draw - int(draw) - 0.5_dp)
        end do
    end subroutine perturb

    !> Solves A_B coef = y_B for the basis rows of the unperturbed data, by iterative refinement with the approximate
    !> inverse T Z_B^-1. A coefficient that is negligible beside its own error bound is set to exactly zero.
    pure subroutine solve_vertex(t, s, transform, coef, coef_errors)
        type(table), intent(in) :: t
        type(state), intent(inout) :: s
        real(dp), intent(in) :: transform(t%m, t%m)
        real(dp), intent(out) :: coef(t%m)
        !> Column k is A_B^-1 e_k times eps (|y_k| + |a_k| . |coef|), for the row a_k in slot k: the change of coef
        !> that one rounding error in that row's equation causes.
        real(dp), intent(out) :: coef_errors(t%m, t%m)
        !> coef(k) is set to zero if it is at most this fraction of its error bound, sum(|coef_errors(k, :)|).
        !> Refinement leaves about eps times that bound in a coefficient that is truly zero, and any other is seldom
        !> far below the bound. Chosen by judgement, between eps and 1.
        real(dp), parameter :: true_zero = 2.0_dp**(-30)
        real(dp) :: basis_y(t%m)
        integer :: k

        associate (rows => s%square, inverse => coef_errors)
            do k = 1, t%m
                call load_rows(t, s%basis(k), 1, t%m, rows, k)
                basis_y(k) = t%y(s%basis(k))
                call combine(t%m, t%m, transform, 1, t%m, s%edges(:, k), inverse(:, k))
            end do
            call solve_accurately(t%m, rows, inverse, basis_y, coef)
        end associate
        do k = 1, t%m
            coef_errors(:, k) = coef_errors(:, k) * eps * (abs(basis_y(k)) + sum(abs(s%square(k, :) * coef)))
        end do
        do k = 1, t%m
            if (abs(coef(k)) <= true_zero * sum(abs(coef_errors(k, :)))) coef(k) = 0
        end do
    end subroutine solve_vertex

end module solver_driver
