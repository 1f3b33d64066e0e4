! Solves the program of state.f90 while keeping most rows out of the simplex method, in two stages.
!
! 1. Steepest descent with exact line searches comes close to the optimum. A step costs O(n m), as a simplex step does,
!    but moves all m coordinates freely.
! 2. The rows nearest to the fit form a working set. While the other rows keep their sides, their terms of f are
!    linear, so they are summed into the linear term c, and the simplex method solves the working set alone. The reduced
!    objective is a lower bound on f, and equals it where no other row has changed side. So if none has, the solution
!    is optimal for all rows. Otherwise a larger set is tried.
!
! Stage 2 is the idea of Portnoy and Koenker's (1997) preprocessing. The constants here affect the speed, but not the
! test of optimality. "Tuned" means for speed, on the continuous and integer problems of benchmarks/problems.py.
module solver_working_set
    use solver_kernels, only: dp, combine
    use solver_selection, only: select_quantile
    use solver_state, only: state, reserve, take_sides, drop_basis, sum_slopes, solved, unproved, out_of_memory
    use solver_line_search, only: crossing, search_line
    use solver_simplex, only: simplex
    implicit none
    private
    public :: descend

    !> The first set has 30 + 3 m + sqrt(n) rows. Of the order of sqrt(n) rows change side when the fit moves by one
    !> standard error; the 30 and the 3 were tuned.
    integer, parameter :: base_rows = 30, rows_of_a_column = 3
    !> The two stages are used only if n > 2 times the first set, and a set is solved only if n > 2 times it. Tuned.
    integer, parameter :: first_saving = 2, later_saving = 2
    !> Nor do they repay their set-up unless n m is more than this. Tuned.
    integer, parameter :: fewest_cells = 600
    !> With more columns than this, stage 1 saves a third of the simplex steps however few the rows are. Tuned.
    integer, parameter :: most_narrow_columns = 12

    !> The limit on the steps of stage 1. Tuned.
    integer, parameter :: most_descent_steps = 12
    !> Stage 1 has converged when a step passes fewer than 8 + 2 m / 3 breakpoints. Tuned.
    integer, parameter :: few_rows_passed = 8
    !> Stage 1 has stalled when a step passes more than this fraction of the number that the step before passed. Tuned.
    real(dp), parameter :: stall_ratio = 0.6_dp
    !> A stalled descent calls `jump` at most twice, and each call fits about 10 + 3 m rows. Tuned.
    integer, parameter :: most_jumps = 2, base_rows_of_a_jump = 10, jump_rows_of_a_column = 3
    !> Once the reach is below this fraction of its first value, the steps pass only rows that would tie without the
    !> perturbation of y, and no jump helps. Chosen by judgement, between 1 and the perturbation's relative size, 2^-30.
    real(dp), parameter :: among_ties = 2.0_dp**(-20)
    !> If stage 1 ends unconverged, the first set has at least this many times the rows that its last step passed.
    !> Tuned.
    integer, parameter :: set_after_stall = 4

contains

    !> Takes the state from any point to an optimal vertex. Stage 1 is skipped if there is a basis already. The simplex
    !> method runs on all the rows if they are few, or if stage 2 does not reach the optimum.
    subroutine descend(s, status)
        type(state), intent(inout) :: s
        integer, intent(out) :: status
        !> The 1-norm of each row of Z. A move p changes r_i by at most row_norm(i) max(|p|).
        real(dp), allocatable :: row_norm(:)
        integer :: set_size, j
        logical :: is_tall

        call take_sides(s)
        set_size = base_rows + rows_of_a_column * s%m + int(sqrt(real(s%n, dp)))
        is_tall = s%n > first_saving * set_size .and. real(s%n, dp) * s%m > fewest_cells
        if (is_tall .or. s%m > most_narrow_columns) then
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

    !> Stage 1: exact line searches along g, the direction of steepest descent. While a step passes many breakpoints, f
    !> behaves like a smooth function with a Hessian roughly proportional to Z'Z = I, so g is near Newton's direction.
    subroutine descend_steeply(s, row_norm, set_size)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: row_norm(s%n)
        !> The size of the first working set. It is raised if the descent stalls or runs out of steps.
        integer, intent(inout) :: set_size
        real(dp) :: direction(s%m), length, first_reach
        type(crossing) :: found
        integer :: step, passed, passed_before, jumps, more_than_all
        logical :: has_jumped

        more_than_all = 2 * s%n  ! so that the next step cannot count as stall_ratio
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
            if (passed < few_rows_passed + 2 * s%m / 3) return
            if (passed > stall_ratio * passed_before) then
                if (jumps == most_jumps .or. s%reach < among_ties * first_reach) exit
                jumps = jumps + 1
                call jump(s, row_norm, passed, among_ties * first_reach, has_jumped)
                if (has_jumped) passed = more_than_all
            end if
            passed_before = passed
        end do
        set_size = max(set_size, set_after_stall * min(passed, s%n / set_after_stall))
    end subroutine descend_steeply

    !> Tries to move straight to a highly degenerate vertex, as tied data have, towards which steepest descent only
    !> zigzags. Many rows have r = 0 there, so the L1 fit of a few nearby rows is likely to be that vertex. The rows are
    !> an evenly spaced sample of those that the last step passed or, if those are too few, the nearest to the fit.
    !> The move is made only if it lowers f, so the small fit need not be optimal.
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

    !> Stage 2: solves ever larger working sets, until one's solution leaves every other row on its side. The status is
    !> `unproved` if the size reaches n / later_saving first.
    !>
    !> If fewer rows cross the fit than the set holds, its solution is adopted and the size becomes 1.5 times as large,
    !> plus the rows that crossed. If more cross, or the set is not solved, its point serves only as a search direction
    !> and the size is tripled. Both factors were tuned.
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
            ! Give the set's own rows side 0, so that they are left out of its linear term and of `crossed`.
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

    !> Runs the simplex method on `part`, a subset of the rows of s. On return s%rate = Z part%point, the change in
    !> every fitted value of s that the move to the part's final point would make.
    subroutine solve_part(s, part, status)
        type(state), intent(inout) :: s, part
        integer, intent(out) :: status

        call simplex(part, status)
        s%iterations = s%iterations + part%iterations
        if (s%failed_assertion == 0) s%failed_assertion = part%failed_assertion
        call combine(s%n, s%m, s%z, 1, s%n, part%point, s%rate)
    end subroutine solve_part

    !> Empties the basis, and minimises f along `move` if that is a descent direction, that is, if g . move > 0.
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

    !> Lists in s%chosen(1:kept) about `wanted` rows with the least |r_i| / row_norm(i), which is the shortest move, in
    !> the maximum norm, that makes r_i zero. The basis rows have r_i = 0, so they are always listed.
    subroutine choose_nearest(s, row_norm, wanted, kept)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: row_norm(s%n)
        integer, intent(in) :: wanted
        integer, intent(out) :: kept
        !> The cut-off is estimated from a systematic sample that holds about this many of the wanted rows, so `kept`
        !> has a relative standard error of about 1 / sqrt(16) = 25%. Tuned.
        integer, parameter :: sampled = 16
        real(dp) :: limit
        integer :: i, stride, probes

        stride = ior(wanted / sampled, 1)  ! odd, so that data of period 2 are sampled evenly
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

    !> Copies the rows s%chosen(1:count) and the basis into a new state, whose origin u = 0 is the current point of s.
    !> The caller must set its linear term.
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

    !> Sets the side of row s%chosen(k) to sides(k), for k = 1 to kept.
    pure subroutine set_chosen_sides(s, kept, sides)
        type(state), intent(inout) :: s
        integer, intent(in) :: kept
        real(dp), intent(in) :: sides(kept)
        integer :: k

        do k = 1, kept
            s%side(s%chosen(k)) = sides(k)
        end do
    end subroutine set_chosen_sides

    !> f(u + move) - f(u), given s%rate = Z move. The difference is taken row by row, so that the huge term of one
    !> outlier does not swamp the changes of the others.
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

    !> Adds the move to u and updates the residuals, given s%rate = Z move. The sides are left as they are.
    pure subroutine shift(s, move)
        type(state), intent(inout) :: s
        real(dp), intent(in) :: move(s%m)

        s%residual(:) = s%residual - s%rate
        s%point(:) = s%point + move
    end subroutine shift

end module solver_working_set
