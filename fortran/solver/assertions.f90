! What must hold of the state between steps. The checked build tests it, and the others compile the tests away.
!
! A failure does not stop the program. Its number stays in the state, and Python raises it when the solve returns.
module solver_assertions
    use solver_kernels, only: dp
    use solver_state, only: state
    implicit none
    private
    public :: assert_program, assert_basis, assert_edges, assert_optimal

    !> As in pyl1/_solver/native.py.
    integer, parameter :: slopes_in_order = 1, weights_not_negative = 2, basis_of_distinct_rows = 3, &
                          sides_match_basis = 4, edges_invert_basis = 5, dual_balances = 6, dual_within_bounds = 7
    !> These look for slips of logic, which are wrong in the first digit. So they allow far more than rounding.
    real(dp), parameter :: gross_error = 1.0e-3_dp

contains

    pure subroutine require(s, holds, assertion)
        type(state), intent(inout) :: s
        logical, intent(in) :: holds
        integer, intent(in) :: assertion

        if (.not. holds .and. s%failed_assertion == 0) s%failed_assertion = assertion
    end subroutine require

    !> Each row's term is convex.
    pure subroutine assert_program(s)
        type(state), intent(inout) :: s

        call require(s, s%low < s%high, slopes_in_order)
        call require(s, all(s%weight >= 0), weights_not_negative)
    end subroutine assert_program

    !> The rows of side 0 are those of the basis, each once.
    pure subroutine assert_basis(s)
        type(state), intent(inout) :: s
        integer :: j

        call require(s, all(s%basis >= 0 .and. s%basis <= s%n), basis_of_distinct_rows)
        if (s%failed_assertion /= 0) return
        do j = 1, s%m
            if (s%basis(j) == 0) cycle
            call require(s, count(s%basis == s%basis(j)) == 1, basis_of_distinct_rows)
            call require(s, abs(s%side(s%basis(j))) < 1, sides_match_basis)
        end do
        call require(s, count(abs(s%side) < 1) == count(s%basis /= 0), sides_match_basis)
    end subroutine assert_basis

    !> Along edge k, slot k's row moves at rate 1 and the other rows of the basis stay.
    pure subroutine assert_edges(s)
        type(state), intent(inout) :: s
        real(dp) :: miss, terms
        integer :: j, k

        do k = 1, s%m
            do j = 1, s%m
                if (s%basis(j) == 0) cycle
                miss = sum(s%z(s%basis(j), :) * s%edges(:, k)) - merge(1, 0, j == k)
                terms = sum(abs(s%z(s%basis(j), :))) * maxval(abs(s%edges(:, k)))
                call require(s, .not. abs(miss) > gross_error * terms, edges_invert_basis)
            end do
        end do
    end subroutine assert_edges

    !> The multipliers are a feasible point of the dual. This sums every row again, and so tests the working set too.
    pure subroutine assert_optimal(s)
        type(state), intent(inout) :: s
        real(dp) :: balance(s%m), terms, multiplier, weight
        integer :: i, j

        call require(s, all(s%basis /= 0), basis_of_distinct_rows)
        call assert_basis(s)
        if (s%failed_assertion /= 0) return
        balance = s%linear_term
        terms = maxval(abs(s%linear_term))
        do i = 1, s%n
            multiplier = s%weight(i) * abs(s%side(i)) * merge(s%high, s%low, s%side(i) > 0)
            if (abs(s%side(i)) < 1) multiplier = s%dual(findloc(s%basis, i, 1))
            balance = balance + multiplier * s%z(i, :)
            terms = max(terms, abs(multiplier) * maxval(abs(s%z(i, :))))
        end do
        call require(s, all(abs(balance) <= gross_error * terms), dual_balances)
        do j = 1, s%m
            weight = s%weight(s%basis(j))
            call require(s, s%dual(j) <= weight * (s%high + gross_error), dual_within_bounds)
            call require(s, s%dual(j) >= weight * (s%low - gross_error), dual_within_bounds)
        end do
    end subroutine assert_optimal

end module solver_assertions
