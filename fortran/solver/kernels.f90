! The inner loops over rows: matrix-vector and dot products, written so that the compiler vectorises them.
! docs/solver.md, "Why it has its own kernels", says why BLAS is not used.
module solver_kernels
    use, intrinsic :: iso_fortran_env, only: real64
    implicit none
    private
    public :: dp, eps, block_rows, combine, project, total_of_products, weigh_sides

    integer, parameter :: dp = real64
    real(dp), parameter :: eps = epsilon(1.0_dp)
    !> Rows are processed in blocks of this many, so that a block stays in cache while several loops pass over it.
    !> Tuned on benchmarks/problems.py. It is not a power of two, so that the columns fall in different cache sets.
    integer, parameter :: block_rows = 240

contains

    !> The matrix-vector product sums = z(first:last, 1:m) factors, where z has the leading dimension `height`.
    !> Each pass takes four columns, so that sums is stored less often.
    pure subroutine combine(height, m, z, first, last, factors, sums)
        integer, intent(in) :: height, m, first, last
        real(dp), intent(in) :: z(height, m), factors(m)
        real(dp), intent(out) :: sums(first:last)
        integer :: j, lead

        lead = modulo(m - 1, 4) + 1
        associate (a => z(first:last, :), f => factors)
            select case (lead)
            case (1)
                sums = f(1) * a(:, 1)
            case (2)
                sums = f(1) * a(:, 1) + f(2) * a(:, 2)
            case (3)
                sums = f(1) * a(:, 1) + f(2) * a(:, 2) + f(3) * a(:, 3)
            case default
                sums = f(1) * a(:, 1) + f(2) * a(:, 2) + f(3) * a(:, 3) + f(4) * a(:, 4)
            end select
            do j = lead + 1, m, 4
                sums = sums + f(j) * a(:, j) + f(j + 1) * a(:, j + 1) + f(j + 2) * a(:, j + 2) + f(j + 3) * a(:, j + 3)
            end do
        end associate
    end subroutine combine

    !> The transposed product sums = sums + z(first:last, 1:m)' v, where z has the leading dimension `height`.
    !> Each pass takes four columns, whose independent sums hide the latency of addition.
    pure subroutine project(height, m, z, first, last, v, sums)
        integer, intent(in) :: height, m, first, last
        real(dp), intent(in) :: z(height, m), v(first:last)
        real(dp), intent(inout) :: sums(m)
        real(dp) :: s1, s2, s3, s4
        integer :: i, j, j2, j3, j4

        do j = 1, m, 4
            j2 = min(j + 1, m)
            j3 = j + 2
            j4 = min(j + 3, m)
            s1 = 0
            s2 = 0
            if (j3 > m) then
                !$omp simd reduction(+:s1, s2)
                do i = first, last
                    s1 = s1 + z(i, j) * v(i)
                    s2 = s2 + z(i, j2) * v(i)
                end do
            else
                s3 = 0
                s4 = 0
                !$omp simd reduction(+:s1, s2, s3, s4)
                do i = first, last
                    s1 = s1 + z(i, j) * v(i)
                    s2 = s2 + z(i, j2) * v(i)
                    s3 = s3 + z(i, j3) * v(i)
                    s4 = s4 + z(i, j4) * v(i)
                end do
                sums(j3) = sums(j3) + s3
                if (j4 > j3) sums(j4) = sums(j4) + s4
            end if
            sums(j) = sums(j) + s1
            if (j2 > j) sums(j2) = sums(j2) + s2
        end do
    end subroutine project

    !> The dot product a . b.
    pure real(dp) function total_of_products(n, a, b) result(total)
        integer, intent(in) :: n
        real(dp), intent(in) :: a(n), b(n)
        integer :: i

        total = 0
        !$omp simd reduction(+:total)
        do i = 1, n
            total = total + a(i) * b(i)
        end do
    end function total_of_products

    !> The multiplier that each row's side implies: high w on side 1, low w on side -1, and 0 on side 0.
    pure subroutine weigh_sides(n, side, weight, low, high, slopes)
        integer, intent(in) :: n
        real(dp), intent(in) :: side(n), weight(n)
        real(dp), value, intent(in) :: low, high
        real(dp), intent(out) :: slopes(n)

        slopes = weight * abs(side) * merge(high, low, side > 0)
    end subroutine weigh_sides

end module solver_kernels
