"""The primal-dual interior-point method of Portnoy and Koenker (1997), with Mehrotra's (1992) predictor and corrector.

Its answer is not checked. It only comes close enough to the optimum to show which rows form the basis.

Each row has four positive variables. Its multiplier d has the slacks above = d - low and below = high - d, and its
residual is positive - negative. At the optimum, above * negative = below * positive = 0. The method keeps those
products nearly equal, and drives their sum, the duality gap, towards zero. Each Newton step solves the normal equations
Z' diag(q) Z s = Z' target, with q = 1 / (negative / above + positive / below).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ..._base.inputs import Floats
from ..._base.progress import report_progress
from ..linalg.gram.normal_equations import NormalEquations
from ..linalg.precision import BreakdownError
from .interior_steps import Steps

# Limit: ordinary data take 10 to 20 iterations, and each scale of ties about ten more.
_MOST_ITERATIONS = 150
# For speed: at the start, each part of a residual is at least this many typical residuals.
_START_MARGIN = 0.5
# For speed: a multiplier starts at 0, but at least this fraction of high - low inside its bounds.
_START_INSIDE = 2.0**-10
# Limit: once the gap is this fraction of the first, the residuals are lost in their own rounding.
_LEAST_GAP = 1e-26
# Limit: once it is this fraction, rounding has stopped the progress if so many iterations do not halve it.
_ROUNDED_GAP = 1e-6
_ITERATIONS_TO_HALVE = 5
# For speed: a point is offered again only when the gap has shrunk by this factor.
_SHRINKING = 0.03
# For speed: an exact step s has s'Z' diag(q) Z s = s . right. An approximate factor is given up when those two differ
# by more than this fraction.
_WORST_ROUGHNESS = 0.2
# The progress shown is k / hypot(k, 4) when the gap has lost k digits. A basis shows at about k = 8, which is 90%.
_HALF_THE_DIGITS = 4


class Guess(NamedTuple):
    point: Floats
    distances: Floats
    """Each row's distance from the fit. They are positive, and least for those that seem to be in the basis."""
    iterations: int


def approach(normal: NormalEquations, y: Floats, low: Floats, high: Floats, most_in_doubt: int) -> Iterator[Guess]:
    """Yields ever closer points: one whenever few rows are in doubt about being in the basis, and one at the end.

    The start is the origin, where the residuals y should be of size 1.
    """
    Z, products = normal.matrix, normal.products
    inside = _START_INSIDE * (high - low)
    start = np.minimum(np.maximum(low + inside, 0), high - inside)
    parts = np.maximum(-y, 0) + _START_MARGIN, np.maximum(y, 0) + _START_MARGIN
    steps = Steps(low, start - low, high - start, *parts)
    point, gaps, offered_gap = np.zeros(Z.width), [steps.gap], math.inf
    nearest = np.empty(0, dtype=np.intp)
    for iteration in range(1, _MOST_ITERATIONS + 1):
        right = products.sums(steps.target)
        try:
            while True:
                normal.factorise(steps.weights)
                direction = normal.solve(right)
                in_doubt, in_basis, length = steps.predict(products.times(direction))
                if abs(length - direction @ right) <= _WORST_ROUGHNESS * length or not normal.become_more_accurate():
                    break
        except BreakdownError:
            # Fallback: the normal equations are singular, so this point is the last.
            break
        is_settled = in_doubt + max(in_basis - Z.width, 0) <= most_in_doubt
        if not Z.has_sparse_part:  # a rough factor leaves doubts of its own, so the nearest rows are watched too
            last_nearest, nearest = nearest, np.argpartition(steps.distances(), Z.width - 1)[: Z.width]
            is_settled = is_settled or len(np.setdiff1d(nearest, last_nearest, assume_unique=True)) <= 1
        if is_settled and steps.gap < _SHRINKING * offered_gap:
            offered_gap = steps.gap
            yield Guess(point + direction, steps.distances(), iteration)
        steps.aim()
        direction = normal.solve(products.sums(steps.target))
        point = point + steps.advance(products.times(direction)) * direction
        gaps.append(steps.gap)
        if _has_stalled(gaps):
            break
        digits = max(math.log10(gaps[0] / steps.gap), 0.0)
        report_progress(digits / math.hypot(digits, _HALF_THE_DIGITS))
    yield Guess(point, steps.distances(), iteration)


def _has_stalled(gaps: list[float]) -> bool:
    relative_gap = gaps[-1] / gaps[0]
    is_slow = len(gaps) > _ITERATIONS_TO_HALVE and 2 * gaps[-1] > gaps[-1 - _ITERATIONS_TO_HALVE]
    return not relative_gap > _LEAST_GAP or (relative_gap < _ROUNDED_GAP and is_slow)
