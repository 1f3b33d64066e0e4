"""The twin of bl1s.f90."""

from .lwmed import lwmed
from .support import (
    CycleWatch,
    History,
    Vector,
    cycling,
    filled,
    has_repeated,
    no_row,
    out_of_bounds,
    outcome,
    record,
    span,
    vector,
    zero,
)


def bl1s(n: int, x: Vector, y: Vector, start: int, coef: Vector, basis: Vector, trace: History) -> tuple[int, int]:
    """Fill in coef and basis; return the status and the number of iterations."""
    values, weights = filled(n, zero), filled(n, zero)
    order = filled(n, no_row)
    watch = CycleWatch()

    # [Step 0, start] Begin at the middle row.
    pivot = start
    if start == no_row:
        pivot = n // 2
    previous = no_row
    iterations = 0
    while True:
        # [Step 1, label 30] Find the slope from the pivot to every other row.
        for row in span(1, pivot - 1):
            weights[row] = x[row] - x[pivot]
            values[row] = (y[row] - y[pivot]) / weights[row]
        weights[pivot] = zero
        values[pivot] = zero
        for row in span(pivot + 1, n):
            weights[row] = x[row] - x[pivot]
            values[row] = (y[row] - y[pivot]) / weights[row]
        iterations = iterations + 1

        # [Step 2, label 50+2] Take the weighted median of the slopes.
        median = lwmed(n, values, weights, order)
        basis[:] = vector([pivot, median])
        record(trace, iterations, basis, values, weights, order)
        if median == no_row:
            status = out_of_bounds
            return status, iterations

        # [Step 3, label 50+3] Stop if the median is the row just left.
        if median == previous:
            break
        previous = pivot
        pivot = median

        # [Added] Report a cycle.
        if has_repeated(watch, [pivot, previous, *order]) or iterations >= trace.budget:
            status = cycling
            return status, iterations

    # [Step 4, label 60] Read off the line.
    coef[2] = values[median]
    coef[1] = y[pivot] - coef[2] * x[pivot]
    status = outcome(coef)
    return status, iterations
