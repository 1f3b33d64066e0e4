! The simplex method, in the form of Barrodale and Roberts (1973): one step may pass many vertices.
!
! The multipliers say whether a vertex is optimal. If it is not, the steepest edge chooses the row that leaves the
! basis, and a weighted median along that edge the row that enters. The first m steps fill an empty basis.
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

    !> A multiplier that rounding could put on either side of its bound must be known to this share of its weight.
    !> Otherwise nothing is proved here, and the caller takes a more accurate route.
    real(dp), parameter :: most_dual_error = 1.0e-4_dp
    !> A solve takes a few times m steps. One that takes this many is cycling through rounding, and is given up.
    integer, parameter :: base_steps = 200, steps_of_a_column = 100
    !> Each update adds rounding to the edges, so after this many and 2 m they are computed afresh.
    !> That costs as much as m updates.
    integer, parameter :: base_updates = 100
    !> Past a tenth of the rows and these few, one pass over all is quicker than an update for each row passed.
    integer, parameter :: few_rows = 8, share_of_rows = 10
    !> So many short steps in a row show that a guess is at its last vertex, and is only sorting out ties.
    integer, parameter :: base_short_steps = 2, columns_of_a_short_step = 4

contains

    !> Starts from the state's point, sides and basis. A bound on the steps makes it end on any input.
    subroutine simplex(s, status)
        type(state), intent(inout) :: s
        integer, intent(out) :: status
        real(dp) :: direction(s%m), violation(s%m), dual_error(s%m), leaving_side, fall
        !> Whether no row was found to fill that slot, as when the columns are dependent.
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
                ! Only freshly computed multipliers count as proof.
                needs_refresh = updates > 0
                if (needs_refresh) cycle
                status = final_status(s, violation, dual_error)
                return
            end if

            ! The row leaves to the side of the bound that its multiplier has passed.
            if (s%basis(slot) == 0) then
                leaving_side = sign(1.0_dp, s%dual(slot))
            else
                leaving_side = sign(1.0_dp, s%dual(slot) - s%weight(s%basis(slot)) * (s%low + s%high) / 2)
            end if
            direction = -leaving_side * s%edges(:, slot)
            ! The objective falls at the rate of the violation. Stopping just short of that keeps rounding from
            ! carrying the step along a flat stretch.
            fall = max(violation(slot) - dual_error(slot) / 2, dual_error(slot) / 2)
            call search_line(s, direction, fall, found)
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

    !> Computes the direction of descent and the edges afresh.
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

    !> The multipliers, how far each is outside its bounds, their error bounds, and the slot whose edge is steepest.
    !> That is 0 if no edge surely leads down. Empty slots come first.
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

    !> For a vertex from which no edge surely leads down.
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

    !> Puts the found row in the slot, and brings the direction of descent and the edges up to date.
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
        if (found%passed > few_rows + s%n / share_of_rows) then
            call sum_slopes(s, length)
        else
            do k = 1, found%passed
                row = s%chosen(k)
                s%descent(:) = s%descent + s%side(row) * s%weight(row) * (s%high - s%low) * s%z(row, :)
            end do
        end if

        ! One step of Gauss-Jordan elimination updates the inverse.
        along = 0
        call project(s%m, s%m, s%edges, 1, s%m, entering, along)
        entering = s%edges(:, slot) / along(slot)
        do j = 1, s%m
            s%edges(:, j) = s%edges(:, j) - along(j) * entering
        end do
        s%edges(:, slot) = entering
    end subroutine exchange

end module solver_simplex
