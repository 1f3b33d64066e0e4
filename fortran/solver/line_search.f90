! The lowest point along a line is a weighted median of the places where residuals change sign: Bidabad's step.
module solver_line_search
    use solver_kernels, only: dp, eps, combine
    use solver_selection, only: weighted_quantile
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

contains

    !> Moves along the direction until the slope has risen by `fall`, and turns the sides of the rows passed.
    type(crossing) function search_line(s, direction, fall) result(found)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: direction(s%m), fall
        real(dp) :: length, least_rate, wanted, horizon, ahead, step
        integer :: attempt, kinks

        call combine(s%n, s%m, s%z, 1, s%n, direction, s%rate)
        length = sqrt(sum(direction**2))
        least_rate = eps * length / s%n
        wanted = fall / (s%high - s%low)
        ! Few rows lie before the lowest point, so a cheap pass first finds a horizon just beyond it.
        horizon = min(s%reach / length, huge(1.0_dp))
        do attempt = 1, 6
            if (horizon >= huge(1.0_dp)) exit
            ahead = weight_within(s%n, s%side, s%residual, s%rate, s%weight, horizon)
            if (ahead >= wanted) exit
            horizon = min(horizon * min(2 * wanted / ahead, 8.0_dp**attempt), huge(1.0_dp))
            if (attempt == 6) horizon = huge(1.0_dp)
        end do
        do
            call list_kinks(s%n, s%side, s%residual, s%rate, s%weight, horizon, least_rate, kinks, s%chosen, &
                            s%scratch(:, 1), s%scratch(:, 2), ahead)
            found%is_lowest = ahead >= wanted
            if (found%is_lowest .or. .not. horizon < huge(1.0_dp)) exit
            horizon = huge(1.0_dp)
        end do
        if (kinks == 0) then
            found%is_lowest = .false.
            return
        end if

        s%scratch(:kinks, 3) = s%scratch(:kinks, 1)
        s%scratch(:kinks, 4) = s%scratch(:kinks, 2)
        step = weighted_quantile(kinks, s%scratch(:, 3), s%scratch(:, 4), wanted)
        call pass_kinks(kinks, s%scratch(:, 1), s%scratch(:, 2), step, wanted, s%chosen, found)
        call turn(s%n, s%side, found%passed, s%chosen)
        call advance(s%n, s%residual, step, s%rate)
        s%point(:) = s%point + step * direction
        if (step > 0) s%reach = step * length * max(1.5_dp, 6.0_dp / (found%passed + 1))
    end function search_line

    pure real(dp) function weight_within(n, side, residual, rate, weight, horizon) result(total)
        integer, intent(in) :: n
        real(dp), intent(in) :: side(n), residual(n), rate(n), weight(n), horizon
        real(dp) :: approach, share
        integer :: i

        total = 0
        !$omp simd reduction(+:total) private(approach, share)
        do i = 1, n
            approach = side(i) * rate(i)
            share = approach * weight(i)
            total = total + merge(share, 0.0_dp, approach * horizon > abs(residual(i)))
        end do
    end function weight_within

    pure subroutine list_kinks(n, side, residual, rate, weight, horizon, least_rate, kinks, rows, places, shares, total)
        integer, intent(in) :: n
        real(dp), intent(in) :: side(n), residual(n), rate(n), weight(n), horizon, least_rate
        integer, intent(out) :: kinks, rows(n)
        real(dp), intent(out) :: places(n), shares(n), total
        integer :: i, k

        places = min(side * rate * horizon - abs(residual), side * rate - least_rate)
        kinks = 0
        do i = 1, n
            rows(kinks + 1) = i
            kinks = kinks + merge(1, 0, places(i) > 0)
        end do
        total = 0
        do k = 1, kinks
            i = rows(k)
            places(k) = max(residual(i) / rate(i), 0.0_dp)
            shares(k) = abs(rate(i)) * weight(i)
            total = total + shares(k)
        end do
    end subroutine list_kinks

    !> Keeps the rows before the step, and of those that tie with it as many as the slope allows.
    pure subroutine pass_kinks(kinks, places, shares, step, wanted, rows, found)
        integer, intent(in) :: kinks
        real(dp), intent(in) :: places(kinks), shares(kinks), step, wanted
        integer, intent(inout) :: rows(kinks)
        type(crossing), intent(inout) :: found
        real(dp) :: rest
        integer :: k, row, passed

        rest = wanted
        !$omp simd reduction(+:rest)
        do k = 1, kinks
            rest = rest - shares(k) * merge(1.0_dp, 0.0_dp, places(k) < step)
        end do
        passed = 0
        do k = 1, kinks
            row = rows(k)
            rows(passed + 1) = row
            passed = passed + merge(1, 0, places(k) < step)
            if (abs(places(k) - step) > 0) cycle
            if (found%row /= 0) then
                if (.not. rest > 0) cycle
                passed = passed + 1
                rows(passed) = found%row
            end if
            found%row = row
            rest = rest - shares(k)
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
