! The exact line search, which is the simplex method's long-step ratio test and Bidabad's weighted-median step.
!
! Along a direction p the residuals are r - t rate, where rate = Z p, and f(u + t p) is convex and piecewise linear in
! t. A row with side_i rate_i > 0 has a breakpoint, or kink, at t_i = r_i / rate_i, where its residual changes sign.
! There the slope of f rises by (high - low) w_i |rate_i|. If the slope starts at -fall, the minimum is at the least t
! for which
!
!     (the sum of w_i |rate_i| over the rows with t_i <= t)  >=  needed = fall / (high - low).
!
! That t is a weighted quantile of the breakpoints, and is found by selection, without sorting. Only the breakpoints
! before a horizon, a cheaply found upper bound on t, take part in it.
module solver_line_search
    use solver_kernels, only: dp, eps, combine
    use solver_selection, only: select_quantile
    use solver_state, only: state
    implicit none
    private
    public :: crossing, search_line

    !> The result of a line search.
    type :: crossing
        !> The row at whose breakpoint the step ends, or 0 if there is no breakpoint ahead.
        integer :: row = 0
        !> Whether the step ends at the minimum. If not, f still decreases beyond the last breakpoint.
        logical :: is_lowest = .false.
        !> The number of rows that changed side. The state's chosen(1:passed) lists them.
        integer :: passed = 0
    end type crossing

    !> Attempt k multiplies a horizon that is too near by at most horizon_growth^k. Chosen by judgement, for speed.
    real(dp), parameter :: horizon_growth = 8
    !> A safety limit. After this many attempts the horizon is infinite, so every breakpoint takes part.
    integer, parameter :: most_attempts = 6
    !> The next reach is this step's length times max(1.5, 6 / (passed + 1)): half as far again, or far enough for
    !> about 6 breakpoints at the density just seen. Chosen by judgement, for speed.
    real(dp), parameter :: next_reach = 1.5_dp, next_kinks = 6

contains

    !> Moves along the direction to the first breakpoint at which the slope of f has risen by `fall`, or else to the
    !> last one. Updates the point, the residuals, the reach, and the sides of the rows passed, but not g or the basis.
    subroutine search_line(s, direction, fall, found)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: direction(s%m), fall
        type(crossing), intent(out) :: found
        real(dp) :: length, least_rate, needed, horizon, ahead, step
        integer :: kinks

        call combine(s%n, s%m, s%z, 1, s%n, direction, s%rate)
        length = sqrt(sum(direction**2))
        ! The pivot tolerance: a row with a smaller |rate| would make Z_B numerically singular, so it is ignored.
        ! All such rates together come to at most eps norm(p), which is one rounding error in Z p.
        least_rate = eps * length / s%n
        needed = fall / (s%high - s%low)
        horizon = horizon_beyond(s, needed, length)
        do
            call list_kinks(s%n, s%side, s%residual, s%rate, s%weight, horizon, least_rate, kinks, s%chosen, &
                            s%scratch(:, 1), s%scratch(:, 2), ahead)
            found%is_lowest = ahead >= needed
            if (found%is_lowest .or. .not. horizon < huge(1.0_dp)) exit
            horizon = huge(1.0_dp)
        end do
        if (kinks == 0) then
            found%is_lowest = .false.
            return
        end if

        s%scratch(:kinks, 3) = s%scratch(:kinks, 1)
        s%scratch(:kinks, 4) = s%scratch(:kinks, 2)
        call select_quantile(kinks, s%scratch(:, 3), s%scratch(:, 4), needed, step)
        call pass_kinks(kinks, s%scratch(:, 1), s%scratch(:, 2), step, needed, s%chosen, found)
        call turn(s%n, s%side, found%passed, s%chosen)
        call advance(s%n, s%residual, step, s%rate)
        s%point(:) = s%point + step * direction
        if (step > 0) s%reach = step * length * max(next_reach, next_kinks / (found%passed + 1))
    end subroutine search_line

    !> An upper bound on the step to the minimum: a horizon with weight_within(horizon) >= needed, or else huge().
    !> The first trial is reach / length, where length = norm(p). Each trial costs one vectorised pass over the rows.
    pure real(dp) function horizon_beyond(s, needed, length) result(horizon)
        type(state), intent(in) :: s
        real(dp), intent(in) :: needed, length
        real(dp) :: ahead
        integer :: attempt

        horizon = min(s%reach / length, huge(1.0_dp))
        do attempt = 1, most_attempts
            if (horizon >= huge(1.0_dp)) return
            ahead = weight_within(s%n, s%side, s%residual, s%rate, s%weight, horizon)
            if (ahead >= needed) return
            ! Extrapolate linearly to a weight of 2 * needed. The 2 is a margin for unevenly spread breakpoints.
            horizon = min(horizon * min(2 * needed / ahead, horizon_growth**attempt), huge(1.0_dp))
        end do
        horizon = huge(1.0_dp)
    end function horizon_beyond

    !> The sum of w_i |rate_i| over the rows with a breakpoint t_i < horizon.
    pure real(dp) function weight_within(n, side, residual, rate, weight, horizon) result(total)
        integer, intent(in) :: n
        real(dp), intent(in) :: side(n), residual(n), rate(n), weight(n), horizon
        real(dp) :: approach, rise
        integer :: i

        total = 0
        !$omp simd reduction(+:total) private(approach, rise)
        do i = 1, n
            approach = side(i) * rate(i)
            rise = approach * weight(i)
            total = total + merge(rise, 0.0_dp, approach * horizon > abs(residual(i)))
        end do
    end function weight_within

    !> Lists the rows with a breakpoint t_i < horizon and |rate_i| > least_rate. There are `kinks` of them. For each,
    !> `steps` holds max(t_i, 0) and `rises` holds w_i |rate_i|; `total` is the sum of the rises.
    pure subroutine list_kinks(n, side, residual, rate, weight, horizon, least_rate, kinks, rows, steps, rises, total)
        integer, intent(in) :: n
        real(dp), intent(in) :: side(n), residual(n), rate(n), weight(n), horizon, least_rate
        integer, intent(out) :: kinks, rows(n)
        real(dp), intent(out) :: steps(n), rises(n), total
        integer :: i, k

        ! For now steps(i) is a flag, positive if row i is to be listed. Computing it apart lets it be vectorised.
        steps = min(side * rate * horizon - abs(residual), side * rate - least_rate)
        kinks = 0
        do i = 1, n
            rows(kinks + 1) = i
            kinks = kinks + merge(1, 0, steps(i) > 0)
        end do
        total = 0
        do k = 1, kinks
            i = rows(k)
            steps(k) = max(residual(i) / rate(i), 0.0_dp)
            rises(k) = abs(rate(i)) * weight(i)
            total = total + rises(k)
        end do
    end subroutine list_kinks

    !> Sets found%row to a row whose breakpoint is at `step`, and moves the rows that change side to the front of
    !> `rows`. They are those with t_i < step and, of those tied at `step`, as many as leave the slope negative.
    pure subroutine pass_kinks(kinks, steps, rises, step, needed, rows, found)
        integer, intent(in) :: kinks
        real(dp), intent(in) :: steps(kinks), rises(kinks), step, needed
        integer, intent(inout) :: rows(kinks)
        type(crossing), intent(inout) :: found
        real(dp) :: rest
        integer :: k, row, passed

        rest = needed
        !$omp simd reduction(+:rest)
        do k = 1, kinks
            rest = rest - rises(k) * merge(1.0_dp, 0.0_dp, steps(k) < step)
        end do
        passed = 0
        do k = 1, kinks
            row = rows(k)
            rows(passed + 1) = row
            passed = passed + merge(1, 0, steps(k) < step)
            if (abs(steps(k) - step) > 0) cycle
            ! This breakpoint is at the step. If the slope is still negative after the previous such row, pass that
            ! row and take this one instead.
            if (found%row /= 0) then
                if (.not. rest > 0) cycle
                passed = passed + 1
                rows(passed) = found%row
            end if
            found%row = row
            rest = rest - rises(k)
        end do
        found%passed = passed
    end subroutine pass_kinks

    !> Reverses the side of each listed row.
    pure subroutine turn(n, side, passed, rows)
        integer, intent(in) :: n, passed, rows(passed)
        real(dp), intent(inout) :: side(n)
        integer :: k

        do k = 1, passed
            side(rows(k)) = -side(rows(k))
        end do
    end subroutine turn

    !> Updates the residuals for a step along the direction: r = r - step rate.
    pure subroutine advance(n, residual, step, rate)
        integer, intent(in) :: n
        real(dp), intent(inout) :: residual(n)
        real(dp), intent(in) :: step, rate(n)

        residual = residual - step * rate
    end subroutine advance

end module solver_line_search
