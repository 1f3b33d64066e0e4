! Solves a table that fits in memory twice over, and proves the answer on the caller's own numbers.
!
! Ties are broken by adding tiny, scattered amounts to y. The vertex found is then solved for without them, and every
! row must still be on its side. If one is not, the next round starts from there with smaller amounts.
module solver_driver
    use, intrinsic :: iso_fortran_env, only: int8
    use solver_kernels, only: dp, eps, block_rows, combine, project
    use solver_dense, only: whitening, solve_accurately
    use solver_selection, only: typical_size
    use solver_state, only: state, reserve, solved, unproved, ill_conditioned
    use solver_working_set, only: descend
    use solver_table, only: table, load_rows, load_weights
    use solver_passes, only: tally, settle_rows
    implicit none
    private
    public :: solve_table

    integer, parameter :: most_rounds = 6
    real(dp), parameter :: nudge_share = 2.0_dp**(-30)

contains

    subroutine solve_table(t, pull, folded_size, is_warm, is_rough, coef, basis, dual, sway, sides, fitted, residual, &
                           objective, error, iterations, status)
        type(table), intent(in) :: t
        real(dp), intent(in) :: pull(t%m), folded_size
        !> Whether coef is a good start; and whether a nearly optimal coef, with no proof, is all that is wanted.
        logical, intent(in) :: is_warm, is_rough
        real(dp), intent(inout) :: coef(t%m)
        integer, intent(out) :: basis(t%m), iterations, status
        real(dp), intent(out) :: dual(t%m), sway(t%m, t%m), fitted(t%n), residual(t%n), objective, error
        integer(int8), intent(out) :: sides(t%n)
        type(state) :: s
        type(tally) :: sums
        real(dp) :: transform(t%m, t%m), nudge
        logical :: complete
        integer :: round

        call reserve(s, t%n, t%m, status)
        if (status /= solved) return
        call load(t, coef, s, transform, complete)
        status = ill_conditioned
        if (.not. ((complete .or. is_rough) .and. all_finite(t%n, s%residual))) return
        s%pull = 0
        call project(t%m, t%m, transform, 1, t%m, pull, s%pull)
        s%folded_size = folded_size
        call choose_start(s, is_warm, nudge)

        do round = 1, most_rounds
            call scatter(t%n, s%residual, nudge)
            call descend(s, status)
            iterations = s%iterations
            basis = s%basis
            if (status /= solved) then
                call combine(t%m, t%m, transform, 1, t%m, s%point, dual)
                coef = coef + dual
                return
            end if
            call solve_vertex(t, s, transform, coef, sway)
            if (is_rough) return

            sides = int(s%side, int8)
            call settle_rows(t, 1, t%n, coef, sway, .true., sides, fitted, residual, sums)
            status = unproved
            if (.not. sums%error < huge(1.0_dp)) return
            if (.not. sums%worst > 0) exit
            if (round == most_rounds) return
            s%residual(:) = residual
            nudge = min(nudge_share * typical_size(t%n, residual), sums%worst * 2.0_dp**(-16))
        end do
        dual = min(max(s%dual, t%low * s%weight(basis)), t%high * s%weight(basis))
        objective = sums%objective
        error = sums%error
        status = solved
    end subroutine solve_table

    !> Fills the state with the residuals at coef and with the design times the transform, which is orthonormal.
    subroutine load(t, coef, s, transform, complete)
        type(table), intent(in) :: t
        real(dp), intent(in) :: coef(t%m)
        type(state), intent(inout) :: s
        real(dp), intent(out) :: transform(t%m, t%m)
        logical, intent(out) :: complete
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
            call whitening(m, gram, transform, s%condition, complete)
            do first = 1, n, block_rows
                last = min(first + block_rows - 1, n)
                do j = m, 1, -1
                    call combine(n, j, s%z, first, last, transform(:, j), column)
                    s%z(first:last, j) = column(:last - first + 1)
                end do
            end do
        end associate
    end subroutine load

    !> Moves to the least-squares fit, unless outliers have spoilt it.
    subroutine choose_start(s, is_warm, nudge)
        type(state), intent(inout) :: s
        logical, intent(in) :: is_warm
        real(dp), intent(out) :: nudge
        real(dp) :: spread, new_spread

        spread = typical_size(s%n, s%residual)
        if (.not. is_warm) then
            call project(s%n, s%m, s%z, 1, s%n, s%residual, s%point)
            call combine(s%n, s%m, s%z, 1, s%n, s%point, s%rate)
            s%rate(:) = s%residual - s%rate
            new_spread = typical_size(s%n, s%rate)
            if (new_spread < 2 * spread .and. all_finite(s%m, s%point)) then
                s%residual(:) = s%rate
                spread = new_spread
            else
                s%point = 0
            end if
        end if
        nudge = nudge_share * spread
        s%reach = spread * sqrt(real(s%m, dp))
    end subroutine choose_start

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
    pure subroutine scatter(n, values, size)
        integer, intent(in) :: n
        real(dp), intent(inout) :: values(n)
        real(dp), intent(in) :: size
        real(dp) :: draw
        integer :: i

        do i = 1, n
            draw = 0.6180339887498949_dp * i
            draw = draw - int(draw)
            draw = draw * (draw + 1.37_dp) * 4097
            values(i) = values(i) + size * (draw - int(draw) - 0.5_dp)
        end do
    end subroutine scatter

    !> The coefficients that put the basis rows on the fit, from the caller's own numbers.
    pure subroutine solve_vertex(t, s, transform, coef, sway)
        type(table), intent(in) :: t
        type(state), intent(in) :: s
        real(dp), intent(in) :: transform(t%m, t%m)
        real(dp), intent(out) :: coef(t%m), sway(t%m, t%m)
        real(dp) :: rows(t%m, t%m), heights(t%m)
        integer :: k

        do k = 1, t%m
            call load_rows(t, s%basis(k), 1, t%m, rows, k)
            heights(k) = t%y(s%basis(k))
            call combine(t%m, t%m, transform, 1, t%m, s%edges(:, k), sway(:, k))
        end do
        call solve_accurately(t%m, rows, sway, heights, coef)
        do k = 1, t%m
            sway(:, k) = sway(:, k) * eps * (abs(heights(k)) + sum(abs(rows(k, :) * coef)))
        end do
        do k = 1, t%m
            ! All that refinement leaves of a coefficient that is truly zero.
            if (abs(coef(k)) <= 2.0_dp**(-30) * sum(abs(sway(k, :)))) coef(k) = 0
        end do
    end subroutine solve_vertex

end module solver_driver
