! The inner loops over rows: matrix-vector and dot products, written so that the compiler vectorises them.
! pyl1/_solver/README.md, "Why it has its own kernels", says why BLAS is not used.
module solver_kernels
    use, intrinsic :: iso_fortran_env, only: real64
    implicit none
    private
    public :: dp, eps, block_rows, combine, project, add_gram, times_triangle, total_of_products, weigh_sides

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

    !> Adds B'B to the upper triangle of gram, where B = z(first:last, 1:m). Entries below it get any values.
    !> Each pass forms a tile of 3 by 3 dot products, from 6 loads. `project` needs 5 loads for 4 products.
    pure subroutine add_gram(height, m, z, first, last, gram)
        integer, intent(in) :: height, m, first, last
        real(dp), intent(in) :: z(height, m)
        real(dp), intent(inout) :: gram(m, m)
        real(dp) :: s11, s21, s31, s12, s22, s32, s13, s23, s33
        integer :: i, j, k, tiled

        tiled = m - modulo(m, 3)
        do j = 1, tiled, 3
            do k = 1, j, 3
                s11 = 0
                s21 = 0
                s31 = 0
                s12 = 0
                s22 = 0
                s32 = 0
                s13 = 0
                s23 = 0
                s33 = 0
                !$omp simd reduction(+:s11, s21, s31, s12, s22, s32, s13, s23, s33)
                do i = first, last
                    s11 = s11 + z(i, k) * z(i, j)
                    s21 = s21 + z(i, k + 1) * z(i, j)
                    s31 = s31 + z(i, k + 2) * z(i, j)
                    s12 = s12 + z(i, k) * z(i, j + 1)
                    s22 = s22 + z(i, k + 1) * z(i, j + 1)
                    s32 = s32 + z(i, k + 2) * z(i, j + 1)
                    s13 = s13 + z(i, k) * z(i, j + 2)
                    s23 = s23 + z(i, k + 1) * z(i, j + 2)
                    s33 = s33 + z(i, k + 2) * z(i, j + 2)
                end do
                gram(k:k + 2, j) = gram(k:k + 2, j) + [s11, s21, s31]
                gram(k:k + 2, j + 1) = gram(k:k + 2, j + 1) + [s12, s22, s32]
                gram(k:k + 2, j + 2) = gram(k:k + 2, j + 2) + [s13, s23, s33]
            end do
        end do
        do j = tiled + 1, m
            call project(height, j, z, first, last, z(first:last, j), gram(:, j))
        end do
    end subroutine add_gram

    !> Replaces B = z(first:last, 1:m) by B t, for an upper triangular t and at most block_rows rows.
    !> Column j needs only columns 1 to j, so it works from the last back. It forms three columns at a time, from four.
    pure subroutine times_triangle(height, m, z, first, last, t)
        integer, intent(in) :: height, m, first, last
        real(dp), intent(inout) :: z(height, m)
        real(dp), intent(in) :: t(m, m)
        real(dp) :: sums(first:first + block_rows - 1, 3), f(4, 3)
        !> With fewer columns than this the tiles save nothing. Tuned.
        integer, parameter :: fewest_tiled = 8
        integer :: i, j, k, c, top

        top = m
        do while (top >= fewest_tiled)
            j = top - 2
            do c = 1, 3
                call combine(height, modulo(top - 1, 4) + 1, z, first, last, t(:, j + c - 1), sums(:, c))
            end do
            do k = modulo(top - 1, 4) + 2, top, 4
                f = t(k:k + 3, j:top)
                do i = first, last
                    do c = 1, 3
                        sums(i, c) = sums(i, c) + f(1, c) * z(i, k) + f(2, c) * z(i, k + 1) &
                                     + f(3, c) * z(i, k + 2) + f(4, c) * z(i, k + 3)
                    end do
                end do
            end do
            z(first:last, j:top) = sums(first:last, :)
            top = top - 3
        end do
        do j = top, 1, -1
            call combine(height, j, z, first, last, t(:, j), sums(:, 1))
            z(first:last, j) = sums(first:last, 1)
        end do
    end subroutine times_triangle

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
