! A linear program in orthonormal coordinates, with the point that the descent has reached.
!
! With residuals r = y - Z c, the objective is
!
!     sum(weight max(low r, high r)) - linear_term . c.
!
! Its dual maximises y . d over  weight low <= d <= weight high,  subject to  Z'd + linear_term = 0.
! A vertex is a point at which m independent rows, the basis, have r = 0. There each other row's multiplier d is its
! slope, and the constraint gives those of the basis. The vertex is optimal if they too lie within their bounds.
module solver_state
    use solver_kernels, only: dp, eps, block_rows, project, total_of_products, weigh_sides
    implicit none
    private
    public :: state, reserve, take_sides, sum_slopes, drop_basis
    public :: solved, unproved, unbounded, ill_conditioned, out_of_memory

    integer, parameter :: solved = 0, unproved = 1, unbounded = 2, ill_conditioned = 3, out_of_memory = 4

    type :: state
        integer :: n, m
        real(dp) :: low, high
        !> How much the change of coordinates magnified rounding.
        real(dp) :: condition
        !> The length of the vector of slopes that were summed into the linear term, which its rounding grows with.
        real(dp) :: summed_length
        real(dp), allocatable :: z(:, :), weight(:), linear_term(:)

        real(dp), allocatable :: point(:), residual(:)
        !> 1 for a row above the fit, -1 below, and 0 in the basis.
        real(dp), allocatable :: side(:)
        !> The row in each slot, or 0 while the slot still holds a coordinate axis.
        integer, allocatable :: basis(:)
        !> The inverse of the basis rows. Column j is the edge along which only slot j's row leaves the fit.
        real(dp), allocatable :: edges(:, :)
        !> The multiplier of each slot's row.
        real(dp), allocatable :: dual(:)
        !> Minus the objective's gradient without the basis rows: the linear term plus each other row times its slope.
        real(dp), allocatable :: descent(:)
        !> A bound on the length of its rounding error.
        real(dp) :: descent_error
        !> How far the next line search looks at first.
        real(dp) :: reach
        !> A solve that is only a guess ends once its reach has stayed below this for some steps.
        real(dp) :: least_reach = 0
        integer :: iterations = 0
        !> The first assertion that failed, or 0. Only the checked build sets it: see assertions.f90.
        integer :: failed_assertion = 0

        !> Work space: each row's change of fit along a direction, four columns of scratch, a square matrix, and a
        !> list of rows.
        real(dp), allocatable :: rate(:), scratch(:, :), square(:, :)
        integer, allocatable :: chosen(:)
    end type state

contains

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

    pure subroutine drop_basis(s)
        type(state), intent(inout) :: s

        s%basis = 0
        call take_sides(s)
    end subroutine drop_basis

    !> Sets each row's side from its residual, and puts the basis rows exactly on the fit.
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

    !> Sets the direction of descent and its error bound afresh from the sides.
    pure subroutine sum_slopes(s, length)
        type(state), intent(inout) :: s
        !> Of the vector of all slopes, with those that are already summed into the linear term.
        real(dp), intent(out) :: length
        !> Z is orthonormal, so the rounding errors of this sum come to about one eps of the slopes' length, and
        !> those of Z itself to `condition` more. The factor is a margin on that estimate.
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
