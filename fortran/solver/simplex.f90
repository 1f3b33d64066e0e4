! The simplex method for the program of state.f90, in the form of Barrodale and Roberts (1973), in which one step may
! pass many vertices. Each iteration has three parts:
!
! 1. Pricing. Compute d_B = -Z_B^-T g. If it is within its bounds, the vertex is optimal. If not, the steepest-edge
!    rule chooses the row that leaves the basis.
! 2. The ratio test. Minimise f along that edge (line_search.f90). The row at whose breakpoint the minimum lies enters.
! 3. The exchange. Update g and the explicit inverse Z_B^-1.
!
! From an empty basis the first m steps fill the slots, so no separate first phase is needed. There is no rule against
! cycling: driver.f90 removes degeneracy by perturbation, and the number of steps is limited.
module solver_simplex
    use solver_build, only: is_checked
    use solver_kernels, only: dp, project, total_of_products
    use solver_dense, only: invert
    use solver_state, only: state, sum_slopes, solved, unproved, unbounded
    use solver_assertions, only: assert_basis, assert_edges
    use solver_line_search, only: crossing, search_line
    implicit none
    private
    public :: simplex

    !> A multiplier that is within its error estimate of a bound is accepted only if that estimate is below this
    !> fraction of its row's weight. Otherwise the status is `unproved`. Chosen by judgement.
    real(dp), parameter :: most_dual_error = 1.0e-4_dp
    !> A safety limit of 200 + 100 m steps, against cycling caused by rounding. A solve usually takes a few times m.
    integer, parameter :: base_steps = 200, steps_of_a_column = 100
    !> Z_B is inverted afresh after more than 100 + 2 m updates, whose rounding errors accumulate. An inversion costs
    !> about as much as m updates, hence the term in m. The numbers were chosen by judgement.
    integer, parameter :: base_updates = 100
    !> If a step passes more than 8 + n / 10 rows, g is recomputed in one vectorised pass instead of being updated row
    !> by row. Chosen by judgement, for speed.
    integer, parameter :: few_rows = 8, rows_per_update = 10
    !> A solve with a positive least_reach gives up after more than 2 + m / 4 consecutive steps shorter than that: it
    !> is then only changing basis at one degenerate vertex. Chosen by judgement, to speed up wide fits of tied data.
    integer, parameter :: base_short_steps = 2, columns_of_a_short_step = 4

contains

    !> Runs the simplex method from the state's point, sides and basis, which may have empty slots.
    !> The status is `solved`, `unproved` or `unbounded`.
    subroutine simplex(s, status)
        type(state), intent(inout) :: s
        integer, intent(out) :: status
        real(dp) :: direction(s%m), violation(s%m), dual_error(s%m), leaving_side, fall
        !> Marks an empty slot whose edge has no breakpoint, as when the columns are dependent. It is not priced again.
        logical :: is_frozen(s%m)
        logical :: is_singular, needs_refresh
        type(crossing) :: found
        integer :: steps, slot, updates, short_steps

        if (is_checked) call assert_basis(s)
        status = unproved
        is_frozen = .false.
        needs_refresh = .true.
        updates = 0
        short_steps = 0
        do steps = 1, base_steps + steps_of_a_column * s%m
            if (needs_refresh .or. updates > base_updates + 2 * s%m) then
                call refresh(s, is_singular)
                if (is_singular) return
                if (is_checked) call assert_edges(s)
                needs_refresh = .false.
                updates = 0
            end if
            call price(s, is_frozen, violation, dual_error, slot)
            if (slot == 0) then
                ! Optimality is accepted only from a recomputed g and Z_B^-1, never from updated ones.
                needs_refresh = updates > 0
                if (needs_refresh) cycle
                status = final_status(s, violation, dual_error)
                return
            end if

            ! The row leaves to side 1 if its multiplier is above the upper bound, and to side -1 if below the lower.
            if (s%basis(slot) == 0) then
                leaving_side = sign(1.0_dp, s%dual(slot))
            else
                leaving_side = sign(1.0_dp, s%dual(slot) - s%weight(s%basis(slot)) * (s%low + s%high) / 2)
            end if
            direction = -leaving_side * s%edges(:, slot)
            ! Along this edge f starts with the slope -violation. The search ends once the slope is within half the
            ! error estimate of zero, so that rounding cannot carry it along a segment where f is constant.
            fall = max(violation(slot) - dual_error(slot) / 2, dual_error(slot) / 2)
            call search_line(s, direction, fall, found)
            if (found%row == 0 .and. s%basis(slot) == 0 .and. violation(slot) <= dual_error(slot)) then
                ! f is constant along this edge, so a breakpoint in the opposite direction serves as well.
                direction = -direction
                call search_line(s, direction, fall, found)
            end if
            if (found%row == 0 .and. s%basis(slot) == 0) then
                is_frozen(slot) = .true.
                cycle
            end if
            if (.not. found%is_lowest .or. found%row == 0) then
                status = unbounded
                return
            end if
            call exchange(s, slot, leaving_side, found)
            if (is_checked) call assert_basis(s)
            updates = updates + 1
            s%iterations = s%iterations + 1
            short_steps = merge(short_steps + 1, 0, s%reach < s%least_reach .and. all(s%basis /= 0))
            if (short_steps > base_short_steps + s%m / columns_of_a_short_step) return
        end do
    end subroutine simplex

    !> Recomputes g from the sides, and Z_B^-1 from the basis rows, to discard the rounding errors of the updates.
    subroutine refresh(s, is_singular)
        type(state), intent(inout) :: s
        logical, intent(out) :: is_singular
        real(dp) :: length
        integer :: j

        call sum_slopes(s, length)
        is_singular = .false.
        s%edges = 0
        do j = 1, s%m
            if (s%basis(j) == 0) then
                s%edges(j, j) = 1
            else
                s%edges(j, :) = s%z(s%basis(j), :)
            end if
        end do
        if (all(s%basis == 0)) return
        s%square(:, :) = s%edges
        call invert(s%m, s%square, s%edges, is_singular)
    end subroutine refresh

    !> Steepest-edge pricing. Sets d_B = -Z_B^-T g and, for each slot j with the edge p_j = edges(:, j),
    !>
    !>     violation(j) = max(d_j - high w_j, low w_j - d_j),    dual_error(j) = descent_error norm(p_j).
    !>
    !> `slot` maximises violation(j) / norm(p_j) among the slots with violation(j) > dual_error(j), and is 0 if there
    !> are none. While empty slots remain to be filled only they are priced, with w_j = 0 and without that threshold.
    pure subroutine price(s, is_frozen, violation, dual_error, slot)
        type(state), intent(inout) :: s
        logical, intent(in) :: is_frozen(s%m)
        real(dp), intent(out) :: violation(s%m), dual_error(s%m)
        integer, intent(out) :: slot
        real(dp) :: length, steepness, steepest, weight
        logical :: is_filling
        integer :: j

        s%dual = 0
        call project(s%m, s%m, s%edges, 1, s%m, s%descent, s%dual)
        s%dual(:) = -s%dual
        is_filling = any(s%basis == 0 .and. .not. is_frozen)
        slot = 0
        steepest = -1
        do j = 1, s%m
            if (is_frozen(j) .or. (is_filling .and. s%basis(j) /= 0)) cycle
            weight = 0
            if (.not. is_filling) weight = s%weight(s%basis(j))
            violation(j) = max(s%dual(j) - weight * s%high, weight * s%low - s%dual(j))
            length = sqrt(total_of_products(s%m, s%edges(:, j), s%edges(:, j)))
            dual_error(j) = s%descent_error * length
            steepness = violation(j) / length
            if (steepness > steepest .and. (is_filling .or. violation(j) > dual_error(j))) then
                steepest = steepness
                slot = j
            end if
        end do
    end subroutine price

    !> The status at a point where pricing found no slot. It is `solved` if the basis is full, and each multiplier is
    !> either inside its bounds by more than its error estimate, or at a bound to within an estimate that is small
    !> enough (see most_dual_error). The negated comparisons make a NaN give `unproved`.
    pure integer function final_status(s, violation, dual_error)
        type(state), intent(in) :: s
        real(dp), intent(in) :: violation(s%m), dual_error(s%m)
        integer :: j

        final_status = unbounded
        if (any(s%basis == 0)) return
        final_status = unproved
        do j = 1, s%m
            if (violation(j) < -dual_error(j)) cycle
            if (.not. violation(j) <= dual_error(j)) return
            if (.not. dual_error(j) < most_dual_error * s%weight(s%basis(j))) return
        end do
        final_status = solved
    end function final_status

    !> Replaces the row in the slot by found%row, and updates g and Z_B^-1. In g the entering row's term d_i z_i is
    !> removed, the leaving row's is added, and each row that was passed changes by side (high - low) w_i z_i.
    pure subroutine exchange(s, slot, leaving_side, found)
        type(state), intent(inout) :: s
        integer, intent(in) :: slot
        real(dp), intent(in) :: leaving_side
        type(crossing), intent(in) :: found
        real(dp) :: entering(s%m), along(s%m), length
        integer :: j, k, row

        entering = s%z(found%row, :)
        s%descent(:) = s%descent - s%weight(found%row) * merge(s%high, s%low, s%side(found%row) > 0) * entering
        s%side(found%row) = 0
        s%residual(found%row) = 0
        row = s%basis(slot)
        if (row /= 0) then
            s%side(row) = leaving_side
            s%descent(:) = s%descent + s%weight(row) * merge(s%high, s%low, leaving_side > 0) * s%z(row, :)
        end if
        s%basis(slot) = found%row
        if (found%passed > few_rows + s%n / rows_per_update) then
            call sum_slopes(s, length)
        else
            do k = 1, found%passed
                row = s%chosen(k)
                s%descent(:) = s%descent + s%side(row) * s%weight(row) * (s%high - s%low) * s%z(row, :)
            end do
        end if

        ! The rank-one update of Z_B^-1 is one Gauss-Jordan step, with the pivot along(slot) = z_entering . p_slot.
        along = 0
        call project(s%m, s%m, s%edges, 1, s%m, entering, along)
        entering = s%edges(:, slot) / along(slot)
        do j = 1, s%m
            s%edges(:, j) = s%edges(:, j) - along(j) * entering
        end do
        s%edges(:, slot) = entering
    end subroutine exchange

end module solver_simplex
