"""The twin of lwmed.f90, which explains the [tags]. `not a <= b` is not `a > b` when either is NaN."""

from .support import Vector, holds_row, no_row, span, swap, zero


def lwmed(n: int, values: Vector, weights: Vector, order: Vector) -> int:
    """Return the median's row, or no_row where the listing would index out of bounds."""
    # [Step 0, start] Clear the sums.
    kept = 0
    at_zero = zero
    positive = zero
    negative = zero

    # [Step 1, loop 4] Weigh the values by sign.
    for row in span(1, n):
        weights[row] = abs(weights[row])
        if values[row] < zero:
            negative = negative + weights[row]
        elif values[row] == zero:
            at_zero = at_zero + weights[row]
        else:
            positive = positive + weights[row]
    above = positive + at_zero
    below = negative + at_zero

    # [Step 2, label 4+3] Keep the heavier side of zero.
    if not above <= below:
        above = zero
        for row in span(1, n):
            if not values[row] <= zero:
                kept = kept + 1
                order[kept] = row
    else:
        below = zero
        for row in span(1, n):
            if not values[row] > zero:
                kept = kept + 1
                order[kept] = row
    low = 1
    high = kept

    # [Added] Report an empty side.
    if kept == 0:
        median = no_row
        return median

    # [Step 3, label 10] Narrow the range while it holds three rows or more.
    while high > low + 1:
        # [Step 4, label 30] Split at the median of three.
        middle = (low + high) // 2
        second = low + 1
        swap(order, middle, second)
        if not values[order[second]] <= values[order[high]]:
            swap(order, second, high)
        if not values[order[low]] <= values[order[high]]:
            swap(order, low, high)
        if not values[order[second]] <= values[order[low]]:
            swap(order, second, low)

        # [Step 5, label 60] Start a scan from each end.
        median = order[low]
        up = second
        down = high
        split = values[median]
        left = below
        right = above
        while True:
            # [Step 5a, label 70] Scan up past the smaller values.
            while True:
                left = left + weights[order[up]]
                up = up + 1
                if not holds_row(order, up):
                    median = no_row
                    return median
                if not values[order[up]] < split:
                    break

            # [Step 5b, label 80] Scan down past the larger values, then exchange.
            while True:
                right = right + weights[order[down]]
                down = down - 1
                if not values[order[down]] > split:
                    break
            if down <= up:
                break
            swap(order, up, down)

        # [Step 6, label 90] Weigh the split itself.
        centre = weights[median]
        if up == down:
            centre = centre + weights[order[up]]
            up = up + 1
            down = down - 1

        # [Step 6a, label 100] Stop if the sides balance, or go on in the heavier one.
        if centre >= abs(right - left):
            return median
        if not left > right:
            below = left + centre
            low = up
        else:
            above = right + centre
            low = second
            high = down

    # [Step 3a, label 10+1] Choose between the last two rows.
    median = order[low]
    if low == high:
        return median
    if not values[order[low]] <= values[order[high]]:
        swap(order, low, high)
        median = order[low]
    if above + weights[order[high]] > below + weights[order[low]]:
        median = order[high]
    return median
