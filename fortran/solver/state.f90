! The linear program in orthonormal coordinates, and the current iterate of the methods that solve it.
!
! Z is the n by m design with Z'Z = I, z_i is its row i, and u is the point. With residuals r = y - Z u, weights w and
! the linear term c, the problem is to minimise
!
!     f(u) = sum(w max(low r, high r)) - c . u.
!
! The dual problem is to maximise y . d over the multipliers d, subject to  low w <= d <= high w  and  Z'd + c = 0.
!
! At a vertex, m linearly independent rows have r = 0. They are the basis B, and form the square matrix Z_B. Each other
! row has a side, the sign of its residual, and complementary slackness gives its multiplier: high w on side 1, and
! low w on side -1. The equality constraint then gives the multipliers of the basis:
!
!     Z_B' d_B = -g,    where  g = c + (the sum of d_i z_i over the rows outside the basis).
!
! The vertex is optimal if d is dual feasible, that is, if d_B too lies within its bounds.
module solver_state
    use solver_kernels, only: dp, eps, block_rows, project, total_of_products, weigh_sides
    implicit none
    private
    public :: state, reserve, take_sides, sum_slopes, drop_basis
    public :: solved, unproved, unbounded, ill_conditioned, out_of_memory

    !> The status codes, which Status in pyl1/_solver/program.py repeats.
    !> unproved: a limit on iterations was reached, or rounding error left optimality in doubt.
    !> unbounded: f decreases without bound along an edge, or the edge of an empty slot has no breakpoint. In the
    !> second case f may be merely constant along that edge.
    !> ill_conditioned: the columns are nearly dependent or out of range, or some number is not finite.
    integer, parameter :: solved = 0, unproved = 1, unbounded = 2, ill_conditioned = 3, out_of_memory = 4

    type :: state
        integer :: n, m
        real(dp) :: low, high
        !> The factor by which forming Z = A T may magnify rounding errors: see `orthonormalise` in dense.f90.
        real(dp) :: condition
        !> The norm of the multipliers of the rows that were summed into c. The rounding error of c grows with it.
        real(dp) :: summed_length
        real(dp), allocatable :: z(:, :), weight(:), linear_term(:)

        !> u, measured from the starting point; and r at u, with any perturbation of y included.
        real(dp), allocatable :: point(:), residual(:)
        !> 1 for a row above the fit, -1 below, and 0 in the basis. A row with r = 0 outside the basis may have either.
        real(dp), allocatable :: side(:)
        !> The row in each of the m slots, or 0 for an empty slot. If slot j is empty, row j of Z_B is the unit vector.
        integer, allocatable :: basis(:)
        !> Z_B^-1. Column j is the edge along which slot j's fitted value rises at rate 1 and the other slots' stay.
        real(dp), allocatable :: edges(:, :)
        !> d_B, the multiplier of each slot's row.
        real(dp), allocatable :: dual(:)
        !> g, which is minus the gradient of f without the terms of the basis rows.
        real(dp), allocatable :: descent(:)
        !> An estimate, with a margin, of the norm of the rounding error in g: see `sum_slopes`.
        real(dp) :: descent_error
        !> The distance in u within which the next line search first looks for breakpoints.
        real(dp) :: reach
        !> If positive, `simplex` gives up once the reach has stayed below this for several steps. Only `jump` in
        !> working_set.f90 sets it, as it needs no optimum.
        real(dp) :: least_reach = 0
        integer :: iterations = 0
        !> The first assertion that failed, or 0. Only the checked build sets it: see assertions.f90.
        integer :: failed_assertion = 0

        !> Work space. `rate` usually holds Z p, the rate of change of the fitted values along a direction p.
        real(dp), allocatable :: rate(:), scratch(:, :), square(:, :)
        !> Work space for a list of rows: those that a line search passed, or those of a working set.
        integer, allocatable :: chosen(:)
    end type state

contains

    !> Allocates a state of n rows and m columns, at u = 0 and with an empty basis.
    subroutine reserve(s, n, m, status)
        type(state), intent(out) :: s
        integer, intent(in) :: n, m
        integer, intent(out) :: status

        allocate (s%z(n, m), s%weight(n), s%linear_term(m), s%point(m), s%residual(n), s%side(n), s%basis(m), &
                  s%edges(m, m), s%dual(m), s%descent(m), s%rate(n), s%scratch(n, 4), s%square(m, m), s%chosen(n), &
                  stat=status)
        status = merge(solved, out_of_memory, status == 0)
        if (status /= solved) return
        s%n = n
        s%m = m
        s%point = 0
        s%basis = 0
        s%reach = huge(1.0_dp)
    end subroutine reserve

    !> Empties the basis, and gives every row the side of its residual.
    pure subroutine drop_basis(s)
        type(state), intent(inout) :: s

        s%basis = 0
        call take_sides(s)
    end subroutine drop_basis

    !> Sets each row's side to the sign of its residual. The basis rows get side 0 and a residual of exactly 0.
    pure subroutine take_sides(s)
        type(state), intent(inout) :: s
        integer :: j

        s%side(:) = sign(1.0_dp, s%residual)
        do j = 1, s%m
            if (s%basis(j) == 0) cycle
            s%side(s%basis(j)) = 0
            s%residual(s%basis(j)) = 0
        end do
    end subroutine take_sides

    !> Recomputes g = c + Z'd from the sides, with d = 0 on side 0, and estimates its rounding error as
    !>
    !>     descent_error = margin eps (1 + condition) (length + norm(c)).
    pure subroutine sum_slopes(s, length)
        type(state), intent(inout) :: s
        !> norm(d), including the multipliers that were already summed into c.
        real(dp), intent(out) :: length
        !> As Z'Z = I, the sum Z'd has an error of about eps norm(d), and the error in Z adds `condition` times that.
        !> This safety factor on the estimate was chosen by judgement.
        real(dp), parameter :: margin = 4
        real(dp) :: slopes(4 * block_rows), squares
        integer :: first, last, rows

        s%descent(:) = s%linear_term
        squares = s%summed_length**2
        do first = 1, s%n, size(slopes)
            last = min(first + size(slopes) - 1, s%n)
            rows = last - first + 1
            call weigh_sides(rows, s%side(first:last), s%weight(first:last), s%low, s%high, slopes)
            call project(s%n, s%m, s%z, first, last, slopes, s%descent)
            squares = squares + total_of_products(rows, slopes, slopes)
        end do
        length = sqrt(squares)
        s%descent_error = margin * eps * (1 + s%condition) * (length + sqrt(sum(s%linear_term**2)))
    end subroutine sum_slopes

end module solver_state
