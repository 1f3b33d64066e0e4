! The invariants of the state (state.f90) between simplex steps. Only the checked build tests them: see checked.f90.
!
! A failure does not stop the program. Its number is kept in the state, and Python raises it when the solve returns.
module solver_assertions
    use solver_kernels, only: dp
    use solver_state, only: state
    implicit none
    private
    public :: assert_program, assert_basis, assert_edges, assert_optimal

    !> The numbers of the assertions. The Python caller lists their messages in the same order.
    integer, parameter :: slopes_in_order = 1, weights_not_negative = 2, basis_of_distinct_rows = 3, &
                          sides_match_basis = 4, edges_invert_basis = 5, dual_balances = 6, dual_within_bounds = 7
    !> The relative tolerance of the numerical assertions. They look for errors of logic, which are of order 1, so it
    !> is far above rounding error. Chosen by judgement.
    real(dp), parameter :: gross_error = 1.0e-3_dp

contains

    !> Records the assertion's number if it does not hold, unless an earlier failure is recorded.
    pure subroutine require(s, holds, assertion)
        type(state), intent(inout) :: s
        logical, intent(in) :: holds
        integer, intent(in) :: assertion

        if (.not. holds .and. s%failed_assertion == 0) s%failed_assertion = assertion
    end subroutine require

    !> Asserts that the objective is convex: low < high, and w >= 0.
    pure subroutine assert_program(s)
        type(state), intent(inout) :: s

        call require(s, s%low < s%high, slopes_in_order)
        call require(s, all(s%weight >= 0), weights_not_negative)
    end subroutine assert_program

    !> Asserts that the basis holds distinct rows from 1 to n, and that exactly those rows have side 0.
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

    !> Asserts that Z_B edges = I in the rows of the filled slots. The tolerance of entry (j, k) is gross_error times
    !> the 1-norm of row j of Z_B times the maximum norm of edge k.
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

    !> Asserts that the basis is full and the multipliers are dual feasible: Z'd + c = 0 and low w <= d <= high w.
    !> It sums over all the rows, so it also tests the linear term that a working set was given.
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
