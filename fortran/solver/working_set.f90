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

    integer, parameter :: most_gradient_steps = 12, most_jumps = 2

contains

    subroutine descend(s, status)
        type(state), intent(inout) :: s
        integer, intent(out) :: status
        real(dp), allocatable :: leverage(:)
        integer :: wanted, j

        call take_sides(s)
        wanted = 30 + 6 * s%m + int(sqrt(real(s%n, dp)))
        if (s%n > 4 * wanted) then
            allocate (leverage(s%n), source=0.0_dp, stat=status)
            if (status /= 0) status = out_of_memory
            if (status /= 0) return
            do j = 1, s%m
                leverage(:) = leverage + abs(s%z(:, j))
            end do
            if (all(s%basis == 0)) call follow_gradient(s, leverage, wanted)
            call narrow_down(s, leverage, wanted, status)
            if (status == solved .or. status == out_of_memory) return
        end if
        call simplex(s, status)
    end subroutine descend

    !> In orthonormal coordinates the gradient is close to Newton's direction, until few rows change side.
    subroutine follow_gradient(s, leverage, wanted)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: leverage(s%n)
        !> Raised if many rows are still changing side at the end.
        integer, intent(inout) :: wanted
        real(dp) :: direction(s%m), length
        type(crossing) :: found
        integer :: step, passed_before, jumps

        passed_before = 2 * s%n
        jumps = 0
        do step = 1, most_gradient_steps
            call sum_slopes(s, length)
            direction = s%gradient
            if (.not. sum(direction**2) > s%noise**2) return
            found = search_line(s, direction, sum(direction**2))
            s%iterations = s%iterations + 1
            if (found%passed < 8 + s%m / 2) return
            if (found%passed > 0.6_dp * passed_before) then
                if (jumps == most_jumps) exit
                jumps = jumps + 1
                if (has_jumped(s, leverage, found%passed)) found%passed = 2 * s%n
            end if
            passed_before = found%passed
        end do
        wanted = max(wanted, 4 * min(found%passed, s%n / 4))
    end subroutine follow_gradient

    !> Gradient steps zigzag towards a vertex where many rows meet. A few of them alone give that vertex:
    !> some that the last step passed, or else the nearest.
    logical function has_jumped(s, leverage, passed)
        type(state), intent(inout) :: s
        integer, intent(in) :: passed
        real(dp), intent(in) :: leverage(s%n)
        type(state) :: part
        integer :: kept, status

        has_jumped = .false.
        kept = 10 + 3 * s%m
        if (passed >= kept) then
            s%chosen(:kept) = s%chosen(:kept * (passed / kept):passed / kept)
        else
            call choose_nearest(s, leverage, 10 + 3 * s%m, kept)
        end if
        call copy_rows(s, kept, part, status)
        if (status /= solved) return
        part%pull = 0
        part%low = -1
        part%high = 1
        call simplex(part, status)
        s%iterations = s%iterations + part%iterations
        call combine(s%n, s%m, s%z, 1, s%n, part%point, s%rate)
        has_jumped = change_of_objective(s, part%point) < 0
        if (.not. has_jumped) return
        call shift(s, part%point)
        call take_sides(s)
        s%reach = part%reach
    end function has_jumped

    !> Solves ever larger sets of the nearest rows, until one leaves every other row on its side.
    subroutine narrow_down(s, leverage, first_wanted, status)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: leverage(s%n)
        integer, intent(in) :: first_wanted
        integer, intent(out) :: status
        type(state) :: part
        type(crossing) :: found
        real(dp) :: length
        integer :: wanted, kept, crossed

        wanted = first_wanted
        do while (wanted < s%n / 3)
            call choose_nearest(s, leverage, wanted, kept)
            call copy_rows(s, kept, part, status)
            if (status /= solved) return
            call scatter_sides(s, kept, 0 * part%side)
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
                    call scatter_sides(s, kept, part%side)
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

        stride = ior(wanted / 16, 1)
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

    pure subroutine scatter_sides(s, kept, sides)
        type(state), intent(inout) :: s
        integer, intent(in) :: kept
        real(dp), intent(in) :: sides(kept)
        integer :: k

        do k = 1, kept
            s%side(s%chosen(k)) = sides(k)
        end do
    end subroutine scatter_sides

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
