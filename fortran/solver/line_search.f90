! The lowest point along a line: Bidabad's step.
!
! Along a line the objective is convex and piecewise linear. It has a kink wherever a residual changes sign, and there
! its slope rises by that row's weight times its rate, times (high - low). So the lowest point is a weighted quantile
! of the steps to the kinks.
module solver_line_search
    use solver_kernels, only: dp, eps, combine
    use solver_selection, only: select_quantile
    use solver_state, only: state
    implicit none
    private
    public :: crossing, search_line

    type :: crossing
        !> The row at which the objective stops falling, or else the farthest; 0 if no row lies ahead.
        integer :: row = 0
        logical :: is_lowest = .false.
        !> The rows that changed side are the state's chosen(1:passed).
        integer :: passed = 0
    end type crossing

    !> A horizon that is too near is moved out by at most this factor, to the power of the attempt, and at last to
    !> infinity. Like the other factors for the horizon, it changes only the time.
    real(dp), parameter :: horizon_growth = 8
    integer, parameter :: most_attempts = 6
    !> The next search first looks this many times as far as this one went, or far enough for about so many kinks.
    real(dp), parameter :: next_reach = 1.5_dp, next_kinks = 6

contains

    !> Moves along the direction until the slope has risen by `fall`, and turns the sides of the rows passed.
    subroutine search_line(s, direction, fall, found)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: direction(s%m), fall
        type(crossing), intent(out) :: found
        real(dp) :: length, least_rate, needed, horizon, ahead, step
        integer :: kinks

        call combine(s%n, s%m, s%z, 1, s%n, direction, s%rate)
        length = sqrt(sum(direction**2))
        ! All the rates below this add up to one rounding error. Such a row would make the basis singular.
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

    !> A step just beyond the lowest point. Few kinks lie before it, and a pass that only sums them is cheap.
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
            ! If the kinks are spread evenly, this takes in twice what is needed.
            horizon = min(horizon * min(2 * needed / ahead, horizon_growth**attempt), huge(1.0_dp))
        end do
        horizon = huge(1.0_dp)
    end function horizon_beyond

    !> The sum of weight times rate over the kinks before the horizon.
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

    !> The rows that have a kink before the horizon, with the step to each and its weight times rate.
    pure subroutine list_kinks(n, side, residual, rate, weight, horizon, least_rate, kinks, rows, steps, rises, total)
        integer, intent(in) :: n
        real(dp), intent(in) :: side(n), residual(n), rate(n), weight(n), horizon, least_rate
        integer, intent(out) :: kinks, rows(n)
        real(dp), intent(out) :: steps(n), rises(n), total
        integer :: i, k

        ! Positive for those rows. It is made in one vectorised pass, and then overwritten from the front.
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

    !> Keeps the rows before the step, and of those that tie with it as many as the slope allows.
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
            ! A tie: pass the last row that was found, if the slope is still negative after it.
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

    pure subroutine turn(n, side, passed, rows)
        integer, intent(in) :: n, passed, rows(passed)
        real(dp), intent(inout) :: side(n)
        integer :: k

        do k = 1, passed
            side(rows(k)) = -side(rows(k))
        end do
    end subroutine turn

    pure subroutine advance(n, residual, step, rate)
        integer, intent(in) :: n
        real(dp), intent(inout) :: residual(n)
        real(dp), intent(in) :: step, rate(n)

        residual = residual - step * rate
    end subroutine advance

end module solver_line_search
