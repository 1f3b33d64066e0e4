! Spares the simplex method most of the rows, in two stages.
!
! 1. Steepest descent comes close to the optimum. Each step costs a few passes over the rows, and moves past many.
! 2. The rows nearest to the fit form a working set. The others are unlikely to change side, and while they do not,
!    their terms are linear. So they are summed into the linear term, and the simplex method solves the set alone.
!    If that leaves every other row on its side, it is the optimum of all. If not, a larger set is tried.
!
! The counts and shares here were tuned on the benchmark. They change the time, and never what is proved.
module solver_working_set
    use solver_kernels, only: dp, combine
    use solver_selection, only: select_quantile
    use solver_state, only: state, reserve, take_sides, drop_basis, sum_slopes, solved, unproved, out_of_memory
    use solver_line_search, only: crossing, search_line
    use solver_simplex, only: simplex
    implicit none
    private
    public :: descend

    !> The first set has sqrt(n) rows, about as many as change side within a standard error of the fit, and these.
    integer, parameter :: base_rows = 30, rows_of_a_column = 6
    !> A set saves time only if the rows are this many times as many: the first set, and a later one.
    integer, parameter :: first_saving = 4, later_saving = 3

    integer, parameter :: most_descent_steps = 12
    !> Descent has done its work when a step passes fewer rows than this and half of m.
    integer, parameter :: few_rows_passed = 8
    !> It has stalled when a step passes more than this share of the rows that the last one passed.
    real(dp), parameter :: stalled = 0.6_dp
    !> Then it may jump this often, each time by a fit to so many rows.
    integer, parameter :: most_jumps = 2, base_rows_of_a_jump = 10, jump_rows_of_a_column = 3
    !> Steps that have shrunk by this factor pass only rows that tie but for the perturbation. No jump helps then.
    real(dp), parameter :: among_ties = 2.0_dp**(-20)
    !> If it stays stalled, the first set has this many times the rows that its last step passed.
    integer, parameter :: set_after_stall = 4

contains

    !> Takes the state from any point to an optimal vertex.
    subroutine descend(s, status)
        type(state), intent(inout) :: s
        integer, intent(out) :: status
        !> The 1-norm of each row of Z: how fast its residual can change when the point moves.
        real(dp), allocatable :: row_norm(:)
        integer :: set_size, j

        call take_sides(s)
        set_size = base_rows + rows_of_a_column * s%m + int(sqrt(real(s%n, dp)))
        if (s%n > first_saving * set_size) then
            allocate (row_norm(s%n), source=0.0_dp, stat=status)
            if (status /= 0) then
                status = out_of_memory
                return
            end if
            do j = 1, s%m
                row_norm(:) = row_norm + abs(s%z(:, j))
            end do
            if (all(s%basis == 0)) call descend_steeply(s, row_norm, set_size)
            call solve_working_sets(s, row_norm, set_size, status)
            if (status == solved .or. status == out_of_memory) return
        end if
        call simplex(s, status)
    end subroutine descend

    !> Stage 1. In orthonormal coordinates the steepest descent is close to Newton's direction, until few rows
    !> change side.
    subroutine descend_steeply(s, row_norm, set_size)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: row_norm(s%n)
        !> Raised if many rows are still changing side at the end.
        integer, intent(inout) :: set_size
        real(dp) :: direction(s%m), length, first_reach
        type(crossing) :: found
        integer :: step, passed, passed_before, jumps, more_than_all
        logical :: has_jumped

        more_than_all = 2 * s%n  ! so that the next step cannot count as stalled
        passed_before = more_than_all
        jumps = 0
        first_reach = s%reach
        do step = 1, most_descent_steps
            call sum_slopes(s, length)
            direction = s%descent
            if (.not. sum(direction**2) > s%descent_error**2) return
            call search_line(s, direction, sum(direction**2), found)
            passed = found%passed
            s%iterations = s%iterations + 1
            if (passed < few_rows_passed + s%m / 2) return
            if (passed > stalled * passed_before) then
                if (jumps == most_jumps .or. s%reach < among_ties * first_reach) exit
                jumps = jumps + 1
                call jump(s, row_norm, passed, among_ties * first_reach, has_jumped)
                if (has_jumped) passed = more_than_all
            end if
            passed_before = passed
        end do
        set_size = max(set_size, set_after_stall * min(passed, s%n / set_after_stall))
    end subroutine descend_steeply

    !> Steepest descent zigzags towards a vertex where many rows meet, as in tied data. The L1 fit of a few of those
    !> rows is that vertex. They are some that the last step passed, or else the nearest. The jump is made only if it
    !> lowers the objective.
    subroutine jump(s, row_norm, passed, least_reach, has_jumped)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: row_norm(s%n), least_reach
        integer, intent(in) :: passed
        logical, intent(out) :: has_jumped
        type(state) :: few
        integer :: wanted, kept, stride, status, k

        has_jumped = .false.
        wanted = base_rows_of_a_jump + jump_rows_of_a_column * s%m
        if (passed >= wanted) then
            stride = passed / wanted
            kept = wanted
            do k = 1, kept
                s%chosen(k) = s%chosen(1 + (k - 1) * stride)
            end do
        else
            call choose_nearest(s, row_norm, wanted, kept)
        end if
        call copy_chosen_rows(s, kept, few, status)
        if (status /= solved) return
        few%linear_term = 0
        few%low = -1
        few%high = 1
        few%least_reach = least_reach
        call solve_part(s, few, status)
        has_jumped = change_of_objective(s, few%point) < 0
        if (.not. has_jumped) return
        call shift(s, few%point)
        call take_sides(s)
        s%reach = few%reach
    end subroutine jump

    !> Stage 2. Solves ever larger sets of the nearest rows, until one leaves every other row on its side.
    !> The status is unproved if the sets grow too large to save time.
    subroutine solve_working_sets(s, row_norm, first_size, status)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: row_norm(s%n)
        integer, intent(in) :: first_size
        integer, intent(out) :: status
        type(state) :: set
        integer :: set_size, kept, crossed

        set_size = first_size
        do while (set_size < s%n / later_saving)
            call choose_nearest(s, row_norm, set_size, kept)
            call copy_chosen_rows(s, kept, set, status)
            if (status /= solved) return
            ! With side 0, the set's own rows add nothing to the sum of slopes, and never count as crossed.
            set%rate = 0
            call set_chosen_sides(s, kept, set%rate)
            call sum_slopes(s, set%summed_length)
            set%linear_term(:) = s%descent
            call solve_part(s, set, status)
            crossed = count(s%side * (s%residual - s%rate) < 0)

            if (status /= solved .or. crossed >= kept) then
                call step_towards(s, set%point)
                set_size = 3 * set_size
                cycle
            end if
            call shift(s, set%point)
            s%basis(:) = s%chosen(set%basis)
            if (crossed == 0) then
                call set_chosen_sides(s, kept, set%side)
                s%edges(:, :) = set%edges
                s%dual(:) = set%dual
                return
            end if
            call take_sides(s)
            set_size = set_size + set_size / 2 + crossed
        end do
        status = unproved
    end subroutine solve_working_sets

    !> Runs the simplex method on some of the rows. Then s%rate holds every row's change of fit at the part's optimum.
    subroutine solve_part(s, part, status)
        type(state), intent(inout) :: s, part
        integer, intent(out) :: status

        call simplex(part, status)
        s%iterations = s%iterations + part%iterations
        if (s%failed_assertion == 0) s%failed_assertion = part%failed_assertion
        call combine(s%n, s%m, s%z, 1, s%n, part%point, s%rate)
    end subroutine solve_part

    !> For when a set's optimum is far off. The way to it still leads down at first, so go as far as it does.
    subroutine step_towards(s, move)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: move(s%m)
        type(crossing) :: found
        real(dp) :: length, fall

        call drop_basis(s)
        call sum_slopes(s, length)
        fall = sum(s%descent * move)
        if (fall > 0) call search_line(s, move, fall, found)
    end subroutine step_towards

    !> Lists in s%chosen about `wanted` rows that the shortest moves would reach. The basis rows are among them.
    subroutine choose_nearest(s, row_norm, wanted, kept)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: row_norm(s%n)
        integer, intent(in) :: wanted
        integer, intent(out) :: kept
        !> The limit is found from a sample with about this many of the wanted rows, which is good to a quarter.
        integer, parameter :: sampled = 16
        real(dp) :: limit
        integer :: i, stride, probes

        stride = ior(wanted / sampled, 1)  ! odd, to keep out of step with data that alternate
        probes = (s%n - 1) / stride + 1
        s%scratch(:probes, 1) = abs(s%residual(::stride)) / (row_norm(::stride) + tiny(1.0_dp))
        s%scratch(:probes, 2) = stride
        call select_quantile(probes, s%scratch(:, 1), s%scratch(:, 2), real(wanted, dp), limit)
        s%rate(:) = abs(s%residual) - limit * row_norm
        kept = 0
        do i = 1, s%n
            s%chosen(kept + 1) = i
            kept = kept + merge(0, 1, s%rate(i) > 0)
        end do
    end subroutine choose_nearest

    !> The chosen rows as a program of their own, with its origin at the current point.
    subroutine copy_chosen_rows(s, count, part, status)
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
        part%summed_length = s%summed_length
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
    end subroutine copy_chosen_rows

    pure subroutine set_chosen_sides(s, kept, sides)
        type(state), intent(inout) :: s
        integer, intent(in) :: kept
        real(dp), intent(in) :: sides(kept)
        integer :: k

        do k = 1, kept
            s%side(s%chosen(k)) = sides(k)
        end do
    end subroutine set_chosen_sides

    !> s%rate must hold Z times the move. It is summed row by row, so that an outlier does not drown it.
    pure real(dp) function change_of_objective(s, move) result(change)
        type(state), intent(in) :: s
        real(dp), intent(in) :: move(s%m)
        real(dp) :: before, after
        integer :: i

        change = -sum(s%linear_term * move)
        !$omp simd reduction(+:change) private(before, after)
        do i = 1, s%n
            before = s%residual(i)
            after = before - s%rate(i)
            change = change + s%weight(i) * (max(s%low * after, s%high * after) - max(s%low * before, s%high * before))
        end do
    end function change_of_objective

    !> s%rate must hold Z times the move.
    pure subroutine shift(s, move)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: move(s%m)

        s%residual(:) = s%residual - s%rate
        s%point(:) = s%point + move
    end subroutine shift

end module solver_working_set
