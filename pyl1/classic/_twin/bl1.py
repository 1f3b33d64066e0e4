"""The twin of bl1.f90."""

from .columns import col1, col2, col3
from .lwmed import lwmed
from .support import (
    CycleWatch,
    History,
    Matrix,
    Vector,
    cycling,
    filled,
    has_repeated,
    matrix,
    no_row,
    out_of_bounds,
    outcome,
    record,
    span,
    vector,
    zero,
)


def bl1(
    n: int, m: int, x: Matrix, y: Vector, start: Vector, coef: Vector, basis: Vector, trace: History
) -> tuple[int, int]:
    """Fill in coef and basis; return the status and the number of iterations."""
    values, weights, saved_values, saved_weights = (filled(n, zero) for _ in range(4))
    columns, saved_columns = matrix(n, m - 1), matrix(n, m - 1)
    order, pivots = filled(n, no_row), filled(m - 1, no_row)
    watch = CycleWatch()

    # [Step 0, start] Spread the first pivots evenly.
    iterations = 0
    dropped = no_row
    confirmed = 0
    slot = 1
    for j in span(1, m - 1):
        pivots[j] = start[j]
        if start[j] == no_row:
            pivots[j] = j * n // m
    while True:
        # [Step 1, label 40] Start from the data when the first pivot is new.
        if slot == 1:
            values[:] = y
            for j in span(1, m - 1):
                columns[j][:] = x[j]

        # [Step 2, label 60] Otherwise resume from the saved level.
        else:
            weights[:] = saved_weights
            values[:] = saved_values
            for j in span(slot, m - 1):
                columns[j][:] = saved_columns[j]

        # [Step 3, label 80] Reduce the problem to one coefficient.
        eliminate(n, m, slot, pivots, values, weights, columns, saved_values, saved_weights, saved_columns)

        # [Step 4, label 190] Take the weighted median along the edge.
        values[pivots[m - 1]] = zero
        iterations = iterations + 1
        median = lwmed(n, values, weights, order)
        basis[:] = vector([*pivots[1:], median])
        record(trace, iterations, basis, values, weights, order)
        if median == no_row:
            status = out_of_bounds
            return status, iterations

        # [Step 5, label 190+3] Count the edges that lead straight back.
        if median != dropped:
            confirmed = 0

        # [Step 5b, label 220] Stop after m - 1 of them in a row.
        else:
            confirmed = confirmed + 1
            if confirmed == m - 1:
                break

        # [Step 5a, label 200] Replace the oldest pivot.
        if slot == m - 1:
            slot = 1
        else:
            slot = slot + 1
        dropped = pivots[slot]
        pivots[slot] = median

        # [Added] Report a cycle.
        if has_repeated(watch, [slot, dropped, confirmed, *pivots, *order]) or iterations >= trace.budget:
            status = cycling
            return status, iterations

    # [Added] Report the overrun with one predictor.
    if m == 2:
        status = out_of_bounds
        return status, iterations

    # [Step 6, label 220+2] The median gives the last coefficient.
    coef[m] = values[median]
    back_solve(m, x, y, pivots, coef)
    status = outcome(coef)
    return status, iterations


def eliminate(
    n: int,
    m: int,
    slot: int,
    pivots: Vector,
    values: Vector,
    weights: Vector,
    columns: Matrix,
    saved_values: Vector,
    saved_weights: Vector,
    saved_columns: Matrix,
) -> None:
    """Step 3 of BL1. On return, values and weights pose a weighted median for the last coefficient."""
    origin, first, last = filled(m - 1, zero), filled(2, no_row), filled(2, no_row)

    # [Step 3a, label 90] Take the pivots one level at a time.
    level = slot
    while True:
        pivot = pivots[level]
        value_origin = values[pivot]
        for j in span(level, m - 1):
            origin[j] = columns[j][pivot]
        first[:] = vector([1, pivot + 1])
        last[:] = vector([pivot - 1, n])

        # [Step 3b, label 110] Force the fit through the pivot.
        for half in span(1, 2):
            for j in span(level, m - 1):
                col1(first[half], last[half], origin[j], columns[j])
            col2(first[half], last[half], level, value_origin, columns[level], weights, values)

        # [Step 3c, label 130] Give the pivot no weight.
        weights[pivot] = zero
        if level == m - 1:
            break

        # [Step 3d, label 140] Divide the remaining columns.
        for half in span(1, 2):
            for j in span(level + 1, m - 1):
                col3(first[half], last[half], columns[level], columns[j])

        # [Step 3e, label 160] Save this level for the next iteration.
        if level == slot:
            saved_weights[:] = weights
            saved_values[:] = values
            for j in span(level + 1, m - 1):
                saved_columns[j][:] = columns[j]
        level = level + 1


def back_solve(m: int, x: Matrix, y: Vector, pivots: Vector, coef: Vector) -> None:
    """Step 6 of BL1: given coef[m], find the other coefficients from the pivot rows."""
    heights, system = filled(m - 1, zero), matrix(m - 1, m - 1)

    # [Step 6, loop 230] Gather the pivot rows.
    for i in span(1, m - 1):
        heights[i] = y[pivots[i]]
        for j in span(1, m - 1):
            system[j][i] = x[j][pivots[i]]

    # [Step 6a, label 240] Repeat the elimination on those rows alone.
    for level in span(1, m - 2):
        for i in span(level + 1, m - 1):
            heights[i] = heights[i] - heights[level]
            for j in span(level, m - 1):
                system[j][i] = system[j][i] - system[j][level]
            heights[i] = heights[i] / system[level][i]

        # [Step 6b, loop 290] Divide their remaining columns.
        for i in span(level + 1, m - 1):
            for j in span(level + 1, m - 1):
                system[j][i] = system[j][i] / system[level][i]

    # [Step 6d, label 300] Substitute backwards.
    for i in span(m - 1, 2, -1):
        rest = heights[i]
        for j in span(i, m - 1):
            rest = rest - coef[j + 1] * system[j][i]
        coef[i] = rest

    # [Step 6d, label 320+1] The first pivot gives the intercept.
    rest = y[pivots[1]]
    for j in span(1, m - 1):
        rest = rest - coef[j + 1] * x[j][pivots[1]]
    coef[1] = rest
