"""The twin of mended.f90. `module` stands for the Fortran module, compiled for one kind of real."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any, NamedTuple

from numpy import maximum, minimum

from ...classic._internal import History, no_row, span
from .support import Array, Kind, count, integers, maxloc, maxval, merge, minval, optimal, size, unproved


class Routines(NamedTuple):
    lwmed: Callable[..., tuple[int, int]]
    bl1s: Callable[..., tuple[int, int]]
    bl1: Callable[..., tuple[int, int]]


def module(wp: Kind) -> Routines:
    array, exponent, scale = wp.array, wp.exponent, wp.scale
    zero, one, top = wp.real(0), wp.real(1), wp.huge()
    bottom = wp.least_with_all_digits()
    eps, slack, splitter = zero, zero, one
    if wp.digits is not None:
        eps = wp.real(Fraction(2) ** (1 - wp.digits))
        slack = wp.real(Fraction(2) ** (-(wp.digits // 2) - 5))
        splitter = wp.real(2 ** ((wp.digits + 1) // 2) + 1)
    noise, safe_pivot, small_gap = 32 * eps, one / 16, one / 2048
    margin = 32 * one
    attempts, refinements = 4, 3

    def lwmed(n: int, values: Array, weights: Array, dual: Array) -> tuple[int, int]:
        """Fill in the dual; return the status and the median."""
        order, sizes, ahead, distances = integers(n), array(n), array(n), array(n)

        # [Mends 6] Start at the heaviest row, which is an answer even if every weight is zero.
        sizes[:] = scale(abs(weights), -shift_of(weights))
        median = maxloc(sizes, 1)

        # [Mends 5, 12] Weigh the sides accurately, and search the heavier one while it outweighs all the rest.
        for attempt in span(1, attempts):
            dual[:] = merge(1, 0, values > values[median]) - merge(1, 0, values < values[median])
            direction = merge(one, -one, remainder(zero, sizes, dual) < zero)
            dual[:] = merge(direction, -direction, dual == direction)
            need = -(direction * remainder(zero, sizes, dual) / 2)
            if not need > zero or attempt == attempts:
                break
            distances[:] = direction * values
            ahead[:] = merge(sizes, zero, dual == direction)
            heavier, need = weighted_select(distances, ahead, order, need)
            if heavier != no_row:
                median = heavier

        # [Certificate] Let the rows at the median take up what is left.
        ahead[:] = merge(one, zero, values == values[median])
        if need < zero:
            dual[:] = dual - ahead * (2 * direction * need / absolute_dot(sizes, ahead))
        dual[:] = maximum(-one, minimum(dual, one))
        status = merge(optimal, unproved, need <= zero)
        return status, median

    def weighted_select(values: Array, weights: Array, order: Array, need: Any) -> tuple[int, Any]:
        """Return the median, and what is left of `need`."""
        # [Mends 2, 3] List only the rows that have weight.
        listed = 0
        below = zero
        for row in span(1, size(values)):
            order[listed + 1] = row
            listed = listed + merge(1, 0, weights[row] > zero)
            below = below + weights[row]
        median = no_row
        if below < need:
            listed = 0
        if below < need:
            need = need - below

        # [Partial sorting] Split at a row drawn by Lehmer's generator, so that no usual order of the data is slow.
        seed = 1
        while listed > 0:
            seed = 48271 * seed % 2147483647
            median = order[1 + seed % listed]
            split = values[median]

            # [Mends 3, 4, 5, 9] Weigh the rows at the split once and apart. If they hold the answer, take the heaviest.
            below = zero
            tied = zero
            for place in span(1, listed):
                row = order[place]
                below = below + weights[row] * merge(1, 0, values[row] < split)
                if values[row] == split:
                    tied = tied + weights[row]
                if values[row] == split and weights[row] > weights[median]:
                    median = row
            if below < need and need <= below + tied:
                break

            # [Partial sorting] Go on in the side that holds it.
            side = merge(one, -one, below < need)
            if below < need:
                need = need - (below + tied)
            kept = 0
            for place in span(1, listed):
                row = order[place]
                order[kept + 1] = row
                kept = kept + merge(1, 0, side * values[row] > side * split)
            listed = kept
        return int(median), need

    def bl1s(n: int, x: Array, y: Array, coef: Array, basis: Array, dual: Array, trace: History) -> tuple[int, int]:
        """Fill in coef, basis and dual; return the status and the number of iterations."""
        # [Mends 11] A line is the case of one predictor.
        status, iterations = bl1(n, 2, x, y, coef, basis, dual, trace)
        return status, iterations

    def bl1(
        n: int, m: int, x: Array, y: Array, coef: Array, basis: Array, dual: Array, trace: History
    ) -> tuple[int, int]:
        """Fill in coef, basis and dual; return the status and the number of iterations."""
        design, response, inverse, table = array(n, m), array(n), array(m, m), array(n, m)
        residual, values, weights = array(n), array(n), array(n)
        depth, order, shifts, iterations = integers(n), integers(n), integers(m), 0

        def first_basis() -> None:
            spans = array(m)

            # [Start] With no basis, each edge changes one coefficient.
            table[:, :] = design
            inverse[:, :] = zero
            basis[:] = no_row
            for k in span(1, m):
                inverse[k, k] = one
                spans[k] = maxval(design[:, k]) - minval(design[:, k])

            # [Mends 2, 10, 12] Take a median along each column in turn, unless the earlier ones have cancelled it.
            for k in span(1, m):
                largest = maxval(abs(table[:, k]))
                if not largest > noise * absolute_dot(spans, inverse[:, k]):
                    continue
                values[:] = residual / merge(table[:, k], one, table[:, k] != zero)
                weights[:] = merge(abs(table[:, k]), zero, abs(table[:, k]) >= safe_pivot * largest)
                need = absolute_dot(weights, design[:, 1]) / 2
                median, need = weighted_select(values, weights, order, need)
                eliminate(k, median)
                residual[:] = residual - residual[median] * table[:, k]

        def descend() -> None:
            # [Mends 8, 9, 12] Bound the descent, since rounding can defeat the proof that it ends.
            depth[:] = 0
            level = 0
            budget = iterations + 2000 + 200 * m
            while iterations < budget or eps == zero:
                # [Mends 7, 8] Move each extra row on the fit off it, by an infinitesimal (Wolfe).
                deepest = level
                for row in span(1, n):
                    if residual[row] != zero:
                        continue
                    depth[row] = level + 1
                    if any(basis == row):
                        continue
                    residual[row] = merge(row, -row, row % 2 == 0)
                    deepest = level + 1
                dual[:] = merge(1, 0, residual > zero) - merge(1, 0, residual < zero)

                # [Mends 7, 9] Choose the steepest edge that truly leads down, or stop if there is none.
                k = 0
                steepest = zero
                for j in span(1, m):
                    pull = zero
                    total = zero
                    for row in span(1, n):
                        pull = pull + dual[row] * table[row, j]
                        total = total + abs(table[row, j])
                    gain = abs(pull) - one - (slack / 2 + 4 * eps * total)
                    if basis[j] == no_row or not gain > steepest * total:
                        continue
                    k = j
                    steepest = gain / total
                    need = gain / 2
                    direction = merge(one, -one, pull > zero)
                if k == 0:
                    break

                # [Bidabad's step] Take the weighted median along the edge, among the rows ahead and the deepest first.
                values[:] = direction * residual / merge(table[:, k], one, table[:, k] != zero)
                for level in span(deepest, 0, -1):
                    weights[:] = abs(table[:, k]) * merge(1, 0, depth == level) * merge(1, 0, values > zero)
                    median, need = weighted_select(values, weights, order, need)
                    if median != no_row:
                        break
                if median == no_row:
                    break

                # [Bidabad's step] Move the fit to the median, which wipes out the deeper infinitesimals.
                eliminate(k, median)
                values[:] = merge(residual[median] * table[:, k], zero, depth >= level)
                residual[:] = merge(residual, zero, depth <= level) - values
                depth[:] = minimum(depth, level)

        def eliminate(k: int, median: int) -> None:
            nonlocal iterations

            # [Mends 1] Put the median in the basis, dividing by its own rate and by no other row's.
            factor = table[median, k]
            table[:, k] = table[:, k] / factor
            inverse[:, k] = inverse[:, k] / factor
            for j in span(1, m):
                if j == k:
                    continue
                factor = table[median, j]
                table[:, j] = table[:, j] - factor * table[:, k]
                inverse[:, j] = inverse[:, j] - factor * inverse[:, k]
            basis[k] = median
            iterations = iterations + 1
            record(median)

        def certify() -> int:
            fit, misfit, imbalance, correction, terms = array(m), array(m), array(m), array(m), array(m)

            # [Mends 12] Solve the basis for the fit and the multipliers, and refine both against the data.
            fit[:] = zero
            misfit[:] = zero
            fit[1] = response[basis[1]]
            for sweep in span(1, refinements):
                for k in span(1, m):
                    if basis[k] != no_row:
                        misfit[k] = -remainder(response[basis[k]], design[basis[k], :], fit)
                    imbalance[k] = remainder(zero, design[:, k], dual)
                    terms[k] = absolute_dot(design[:, k], dual)
                for k in span(1, m):
                    fit[k] = remainder(fit[k], inverse[k, :], misfit)
                    correction[k] = remainder(zero, inverse[:, k], imbalance)
                    if basis[k] != no_row:
                        dual[basis[k]] = dual[basis[k]] - correction[k]

            # [Mends 13] Return to the data's units, and judge the fit as it is rounded there.
            coef[:] = scale(fit, y_shift - shifts)
            fit[:] = scale(coef, shifts - y_shift)

            # [Certificate] The multipliers must be within bounds, and balance a dependent column to its rounding.
            holds = intact and all(abs(coef) <= top)
            for k in span(1, m):
                room = eps / 2 * absolute_dot(terms, inverse[:, k])
                if basis[k] != no_row:
                    room = one + min(slack, margin * room) - abs(dual[basis[k]])
                holds = holds and abs(correction[k]) <= room
                if basis[k] == no_row:
                    holds = holds and cancels(k)
            dual[:] = maximum(-one, minimum(dual, one))

            # [Certificate] The duality gap must be no more than rounding the coefficients explains.
            objective = zero
            gap = zero
            rounding = bottom
            for row in span(1, n):
                residual[row] = remainder(response[row], design[row, :], fit)
                loss = abs(residual[row]) - dual[row] * residual[row]
                objective = objective + abs(residual[row])
                gap = gap + loss
                if loss > zero or residual[row] == zero:
                    rounding = rounding + absolute_dot(design[row, :], fit)
            holds = holds and gap <= 2 * eps * rounding

            # [Certificate] It must also be small, unless the objective is as nothing beside most of the spread of y.
            if holds and gap > small_gap * objective:
                half = n * one / 2
                row, half = weighted_select(response, design[:, 1], order, half)
                values[:] = slack * n * abs(response - response[row])
                holds = 4 * count(values > objective) > 3 * count(values > zero)
            verdict = merge(optimal, unproved, holds)
            return verdict

        def cancels(k: int) -> bool:
            sizes, relation = array(m), array(m)

            # [Certificate] A dependent column must cancel in each row, so that a few huge rows cannot hide the others.
            sizes[:] = largest_entries(design)
            relation[:] = merge(inverse[:, k], zero, abs(inverse[:, k]) * sizes > slack * sizes[k])
            cancels = True
            for row in span(1, n):
                left = abs(remainder(zero, design[row, :], relation))
                if dual[row] != zero:
                    cancels = cancels and left <= slack * absolute_dot(design[row, :], relation)
            return cancels

        def record(median: int) -> None:
            if iterations <= trace.room:
                kept: Any = (values[1:].tolist(), weights[1:].tolist()) if trace.whole else ([], [])
                trace.steps.append(([*basis[1:].tolist(), median], *kept))

        # [Mends 13] Bring very large or small columns nearer to 1, by powers of two. No bit may be lost.
        y_shift = shift_of(y)
        response[:] = scale(y, -y_shift)
        intact = all(scale(response, y_shift) == y)
        shifts[1] = 0
        design[:, 1] = one
        for j in span(2, m):
            shifts[j] = shift_of(x[:, j - 1])
            design[:, j] = scale(x[:, j - 1], -shifts[j])
            if shifts[j] > 0:
                intact = intact and all(scale(design[:, j], shifts[j]) == x[:, j - 1])

        # [Mends 2, 12] If rounding spoils the check, start again from the true residuals.
        residual[:] = response
        for attempt in span(1, attempts):
            first_basis()
            descend()
            status = certify()
            if status == optimal:
                break
        return status, iterations

    def remainder(start: Any, a: Array, b: Array) -> Any:
        """start - sum(a * b), as accurate as in twice the precision (Dekker's product, Knuth's sum)."""
        remainder = start
        lost = zero
        for i in span(1, size(a)):
            term = a[i] * b[i]
            a_high = splitter * a[i] - (splitter * a[i] - a[i])
            b_high = splitter * b[i] - (splitter * b[i] - b[i])
            a_low = a[i] - a_high
            b_low = b[i] - b_high
            lost = lost - ((((a_high * b_high - term) + a_high * b_low) + a_low * b_high) + a_low * b_low)
            after = remainder - term
            taken = remainder - after
            lost = lost + ((remainder - (after + taken)) + (taken - term))
            remainder = after
        return remainder + lost

    def absolute_dot(a: Array, b: Array) -> Any:
        """sum(abs(a * b)), added from the left."""
        absolute_dot = zero
        for i in span(1, size(a)):
            absolute_dot = absolute_dot + abs(a[i] * b[i])
        return absolute_dot

    def largest_entries(matrix: Array) -> Array:
        """In each column, by size."""
        sizes = array(size(matrix[1]))
        for j in span(1, size(sizes)):
            sizes[j] = maxval(abs(matrix[:, j]))
        return sizes

    def shift_of(column: Array) -> int:
        """The power of two to take out of a column. Fortran's division rounds towards zero."""
        return 16 * int(exponent(maxval(abs(column))) / 16)

    return Routines(lwmed, bl1s, bl1)
