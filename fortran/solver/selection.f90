! Weighted quantiles in expected linear time, by quickselect (Hoare, 1961) with the median of three as the pivot.
module solver_selection
    use solver_kernels, only: dp
    implicit none
    private
    public :: select_quantile, typical_size

contains

    !> Returns in `pivot` the least of the values v for which sum(weights, values <= v) >= target, or the largest value
    !> if there is none. Both arrays are overwritten. The loops over elements have no branches, so none is mispredicted.
    pure subroutine select_quantile(n, values, weights, target, pivot)
        integer, intent(in) :: n
        real(dp), intent(inout) :: values(n), weights(n)
        real(dp), intent(in) :: target
        real(dp), intent(out) :: pivot
        real(dp) :: wanted, below, through, value, weight, direction, one, two, three
        integer :: i, left, kept

        wanted = target
        left = n
        do
            one = values(left / 4 + 1)
            two = values(left / 2 + 1)
            three = values(left - left / 4)
            pivot = max(min(one, two), min(max(one, two), three))
            if (left == 1) return
            below = 0
            through = 0
            !$omp simd reduction(+:below, through) private(weight)
            do i = 1, left
                weight = weights(i)
                below = below + merge(weight, 0.0_dp, values(i) < pivot)
                through = through + merge(weight, 0.0_dp, values(i) <= pivot)
            end do
            if (below >= wanted) then
                direction = -1
            else if (through >= wanted) then
                return
            else
                direction = 1
                wanted = wanted - through
            end if
            kept = 0
            do i = 1, left
                value = values(i)
                values(kept + 1) = value
                weights(kept + 1) = weights(i)
                kept = kept + merge(1, 0, direction * (value - pivot) > 0)
            end do
            if (kept == 0 .or. kept == left) return
            left = kept
        end do
    end subroutine select_quantile

    !> An estimate of the median of the nonzero |values|, from an evenly spaced sample. If the sample is all zero it is
    !> the least nonzero |value|, and if every value is zero it is 1.
    pure real(dp) function typical_size(n, values)
        integer, intent(in) :: n
        real(dp), intent(in) :: values(n)
        !> The largest size of the sample. Chosen by judgement: only the order of magnitude of the result matters.
        integer, parameter :: probes = 11
        real(dp) :: sizes(probes), ones(probes)
        integer :: i, found

        found = 0
        do i = 1, n, n / probes + 1
            sizes(found + 1) = abs(values(i))
            if (sizes(found + 1) > 0) found = found + 1
        end do
        if (found > 0) then
            ones = 1
            call select_quantile(found, sizes, ones, 0.5_dp * found, typical_size)
        else if (any(abs(values) > 0)) then
            typical_size = minval(abs(values), abs(values) > 0)
        else
            typical_size = 1
        end if
    end function typical_size

end module solver_selection
