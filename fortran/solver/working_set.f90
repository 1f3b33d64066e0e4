! Spares the simplex most of the rows. Gradient steps come close to the optimum; then only the rows nearest to the fit
! are kept, and the others, whose signs are unlikely to change, are summed into the pull.
module solver_working_set
    use solver_kernels, only: dp, combine
    use solver_selection, only: weighted_quantile
    use solver_state, only: state, reserve, take_sides, drop_basis, sum_slopes, solved, unproved, out_of_memory
    use solver_line_search, only: crossing, search_line
    use solver_simplex, only: simplex
    implicit none
    private
    public :: descend

    integer, parameter :: most_gradient_steps = 6

contains

    subroutine descend(s, is_tied, status)
        type(state), intent(inout) :: s
        !> Whether many rows are likely to lie on the optimal fit.
        logical, intent(in) :: is_tied
        integer, intent(out) :: status
        integer :: wanted

        call take_sides(s)
        wanted = 40 + 7 * s%m + int(sqrt(real(s%n, dp)))
        if (s%n > 4 * wanted) then
            if (all(s%basis == 0)) then
                if (is_tied) call start_from_sample(s, min(2 * wanted + s%n / (8 * s%m), s%n / 4))
                call follow_gradient(s)
            end if
            call narrow_down(s, wanted, status)
            if (status == solved .or. status == out_of_memory) return
        end if
        call simplex(s, status)
    end subroutine descend

    !> Gradient steps only creep up on a vertex where many rows meet, but a sample's optimum is often that very vertex.
    subroutine start_from_sample(s, count)
        type(state), intent(inout) :: s
        integer, intent(in) :: count
        type(state) :: part
        real(dp) :: gap
        integer :: k, status

        gap = real(s%n, dp) / count
        do k = 1, count
            ! One row from each stretch, at a place that keeps no step with a pattern in the data.
            s%chosen(k) = int(gap * (k - 1)) + 1 + int((gap - 1) * modulo(0.6180339887_dp * k, 1.0_dp))
        end do
        call copy_rows(s, count, part, status)
        if (status /= solved) return
        part%pull(:) = s%pull / gap
        call simplex(part, status)
        s%iterations = s%iterations + part%iterations
        call combine(s%n, s%m, s%z, 1, s%n, part%point, s%rate)
        if (.not. change_of_objective(s, part%point) < 0) return
        call shift(s, part%point)
        call take_sides(s)
    end subroutine start_from_sample

    !> In orthonormal coordinates the gradient is close to Newton's direction, until few rows change side.
    subroutine follow_gradient(s)
        type(state), intent(inout) :: s
        real(dp) :: direction(s%m), length
        type(crossing) :: found
        integer :: step

        do step = 1, most_gradient_steps
            call sum_slopes(s, length)
            direction = s%gradient
            if (.not. sum(direction**2) > s%noise**2) return
            found = search_line(s, direction, sum(direction**2))
            s%iterations = s%iterations + 1
            if (found%passed < 8 + s%m) return
        end do
    end subroutine follow_gradient

    !> Solves ever larger sets of the nearest rows, until one leaves every other row on its side.
    subroutine narrow_down(s, first_wanted, status)
        type(state), intent(inout) :: s
        integer, intent(in) :: first_wanted
        integer, intent(out) :: status
        type(state) :: part
        type(crossing) :: found
        real(dp) :: leverage(s%n), length
        integer :: wanted, kept, crossed, j

        leverage = 0
        do j = 1, s%m
            leverage = leverage + abs(s%z(:, j))
        end do
        wanted = first_wanted
        do while (wanted < s%n / 3)
            call choose_nearest(s, leverage, wanted, kept)
            call copy_rows(s, kept, part, status)
            if (status /= solved) return
            s%side(s%chosen(:kept)) = 0
            call sum_slopes(s, part%folded_size)
            part%pull(:) = s%gradient
            call simplex(part, status)
            s%iterations = s%iterations + part%iterations

            call combine(s%n, s%m, s%z, 1, s%n, part%point, s%rate)
            crossed = count(s%side * (s%residual - s%rate) < 0)
            if (status == solved .and. crossed < kept) then
                call shift(s, part%point)
                s%basis(:) = s%chosen(part%basis)
                if (crossed == 0) then
                    s%side(s%chosen(:kept)) = part%side
                    s%edges(:, :) = part%edges
                    s%dual(:) = part%dual
                    return
                end if
                call take_sides(s)
                wanted = wanted + wanted / 2 + crossed
            else
                ! The set's optimum is far off, but the way to it still leads down at first.
                call drop_basis(s)
                call sum_slopes(s, length)
                length = sum(s%gradient * part%point)
                if (length > 0) found = search_line(s, part%point, length)
                wanted = 3 * wanted
            end if
        end do
        status = unproved
    end subroutine narrow_down

    !> Lists about `wanted` rows whose residuals are smallest for their leverage.
    subroutine choose_nearest(s, leverage, wanted, kept)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: leverage(s%n)
        integer, intent(in) :: wanted
        integer, intent(out) :: kept
        real(dp) :: limit
        integer :: i, stride, probes

        stride = ior(wanted / 32, 1)
        probes = (s%n - 1) / stride + 1
        s%scratch(:probes, 1) = abs(s%residual(::stride)) / (leverage(::stride) + tiny(1.0_dp))
        s%scratch(:probes, 2) = stride
        limit = weighted_quantile(probes, s%scratch(:, 1), s%scratch(:, 2), real(wanted, dp))
        s%rate(:) = abs(s%residual) - limit * leverage
        kept = 0
        do i = 1, s%n
            s%chosen(kept + 1) = i
            kept = kept + merge(0, 1, s%rate(i) > 0)
        end do
    end subroutine choose_nearest

    !> The chosen rows as a problem of their own, with its origin at the current point.
    subroutine copy_rows(s, count, part, status)
        type(state), intent(in) :: s
        integer, intent(in) :: count
        type(state), intent(out) :: part
        integer, intent(out) :: status
        integer :: j, k

        call reserve(part, count, s%m, status)
        if (status /= solved) return
        part%low = s%low
        part%high = s%high
        part%condition = s%condition
        part%folded_size = s%folded_size
        do j = 1, s%m
            do k = 1, count
                part%z(k, j) = s%z(s%chosen(k), j)
            end do
            if (s%basis(j) /= 0) part%basis(j) = findloc(s%chosen(:count), s%basis(j), 1)
        end do
        do k = 1, count
            part%weight(k) = s%weight(s%chosen(k))
            part%residual(k) = s%residual(s%chosen(k))
        end do
        call take_sides(part)
    end subroutine copy_rows

    !> Both of these expect the state's rate to hold Z times the move.
    pure real(dp) function change_of_objective(s, move) result(change)
        type(state), intent(in) :: s
        real(dp), intent(in) :: move(s%m)
        real(dp) :: before, after
        integer :: i

        change = -sum(s%pull * move)
        !$omp simd reduction(+:change) private(before, after)
        do i = 1, s%n
            before = s%residual(i)
            after = before - s%rate(i)
            change = change + s%weight(i) * (max(s%low * after, s%high * after) - max(s%low * before, s%high * before))
        end do
    end function change_of_objective

    pure subroutine shift(s, move)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: move(s%m)

        s%residual(:) = s%residual - s%rate
        s%point(:) = s%point + move
    end subroutine shift

end module solver_working_set
