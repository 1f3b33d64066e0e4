! Descent from vertex to vertex. The steepest edge chooses the row that leaves, a weighted median the row that enters,
! and the dual multipliers say when to stop.
module solver_simplex
    use solver_kernels, only: dp, project, total_of_products
    use solver_dense, only: invert
    use solver_state, only: state, sum_slopes, solved, unproved, unbounded
    use solver_line_search, only: crossing, search_line
    implicit none
    private
    public :: simplex

    !> A multiplier that rounding could put on either side of its bound must be known to this share of its range.
    real(dp), parameter :: most_doubt = 1.0e-4_dp

contains

    !> Starts from the state's point, sides and basis. A bound on the steps makes it end on any input.
    subroutine simplex(s, status)
        type(state), intent(inout) :: s
        integer, intent(out) :: status
        real(dp) :: direction(s%m), excess(s%m), doubt(s%m), side
        logical :: frozen(s%m), singular
        type(crossing) :: found
        integer :: steps, slot, stale

        status = unproved
        frozen = .false.
        stale = huge(1)
        do steps = 1, 200 + 100 * s%m
            if (stale > 100 + 2 * s%m) then
                call refresh(s, singular)
                if (singular) return
                stale = 0
            end if
            call price(s, frozen, excess, doubt, slot)
            if (slot == 0) then
                if (stale == 0) then
                    status = final_status(s, excess, doubt)
                    return
                end if
                stale = huge(1)  ! only freshly computed multipliers count as proof
                cycle
            end if

            if (s%basis(slot) == 0) then
                side = sign(1.0_dp, s%dual(slot))
            else
                side = sign(1.0_dp, s%dual(slot) - s%weight(s%basis(slot)) * (s%low + s%high) / 2)
            end if
            direction = -side * s%edges(:, slot)
            ! Stopping just short keeps rounding from carrying the step along a flat stretch.
            found = search_line(s, direction, max(excess(slot) - doubt(slot) / 2, doubt(slot) / 2))
            if (found%row == 0 .and. s%basis(slot) == 0) then
                frozen(slot) = .true.
                cycle
            end if
            if (.not. found%is_lowest .or. found%row == 0) then
                status = unbounded
                return
            end if
            call exchange(s, slot, side, found)
            stale = stale + 1
            s%iterations = s%iterations + 1
        end do
    end subroutine simplex

    subroutine refresh(s, singular)
        type(state), intent(inout) :: s
        logical, intent(out) :: singular
        real(dp) :: length
        integer :: j

        call sum_slopes(s, length)
        singular = .false.
        s%edges = 0
        do j = 1, s%m
            if (s%basis(j) == 0) then
                s%edges(j, j) = 1
            else
                s%edges(j, :) = s%z(s%basis(j), :)
            end if
        end do
        if (all(s%basis == 0)) return
        block
            real(dp) :: rows(s%m, s%m)

            rows = s%edges
            call invert(s%m, rows, s%edges, singular)
        end block
    end subroutine refresh

    !> The multipliers, how far each is outside its bounds, and the slot to free: 0 if none leads down.
    pure subroutine price(s, frozen, excess, doubt, slot)
        type(state), intent(inout) :: s
        logical, intent(in) :: frozen(s%m)
        real(dp), intent(out) :: excess(s%m), doubt(s%m)
        integer, intent(out) :: slot
        real(dp) :: length, steepness, steepest, weight
        logical :: filling
        integer :: j

        s%dual = 0
        call project(s%m, s%m, s%edges, 1, s%m, s%gradient, s%dual)
        s%dual(:) = -s%dual
        filling = any(s%basis == 0 .and. .not. frozen)
        slot = 0
        steepest = -1
        do j = 1, s%m
            if (frozen(j) .or. (filling .and. s%basis(j) /= 0)) cycle
            weight = 0
            if (.not. filling) weight = s%weight(s%basis(j))
            excess(j) = max(s%dual(j) - weight * s%high, weight * s%low - s%dual(j))
            length = sqrt(total_of_products(s%m, s%edges(:, j), s%edges(:, j)))
            doubt(j) = s%noise * length
            steepness = excess(j) / length
            if (steepness > steepest .and. (filling .or. excess(j) > doubt(j))) then
                steepest = steepness
                slot = j
            end if
        end do
    end subroutine price

    pure integer function final_status(s, excess, doubt)
        type(state), intent(in) :: s
        real(dp), intent(in) :: excess(s%m), doubt(s%m)
        integer :: j

        final_status = unbounded
        if (any(s%basis == 0)) return
        final_status = unproved
        do j = 1, s%m
            if (excess(j) < -doubt(j)) cycle
            if (.not. (excess(j) <= doubt(j) .and. doubt(j) < most_doubt * s%weight(s%basis(j)))) return
        end do
        final_status = solved
    end function final_status

    !> Puts the found row in the slot, and brings the gradient and the edges up to date.
    pure subroutine exchange(s, slot, leaving_side, found)
        type(state), intent(inout) :: s
        integer, intent(in) :: slot
        real(dp), intent(in) :: leaving_side
        type(crossing), intent(in) :: found
        real(dp) :: entering(s%m), along(s%m), length
        integer :: j, k, row

        entering = s%z(found%row, :)
        s%gradient(:) = s%gradient - s%weight(found%row) * merge(s%high, s%low, s%side(found%row) > 0) * entering
        s%side(found%row) = 0
        s%residual(found%row) = 0
        row = s%basis(slot)
        if (row /= 0) then
            s%side(row) = leaving_side
            s%gradient(:) = s%gradient + s%weight(row) * merge(s%high, s%low, leaving_side > 0) * s%z(row, :)
        end if
        s%basis(slot) = found%row
        if (found%passed > 8 + s%n / 10) then
            call sum_slopes(s, length)
        else
            do k = 1, found%passed
                row = s%chosen(k)
                s%gradient(:) = s%gradient + s%side(row) * s%weight(row) * (s%high - s%low) * s%z(row, :)
            end do
        end if

        along = 0
        call project(s%m, s%m, s%edges, 1, s%m, entering, along)
        entering = s%edges(:, slot) / along(slot)
        do j = 1, s%m
            s%edges(:, j) = s%edges(:, j) - along(j) * entering
        end do
        s%edges(:, slot) = entering
    end subroutine exchange

end module solver_simplex
