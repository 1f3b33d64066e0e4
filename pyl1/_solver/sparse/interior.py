"""The primal-dual interior-point method of Portnoy and Koenker (1997), with Mehrotra's (1992) predictor and corrector.

It proves nothing. It only comes close enough to the optimum to show which rows form the basis.

Each row has four positive numbers: its multiplier's room above the lower slope and below the upper one, and the
negative and positive parts of its residual. At the optimum, room_above * negative = room_below * positive = 0. The
method keeps those products nearly equal, and drives their sum, the duality gap, towards zero.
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

# Ordinary data take 10 to 20 iterations, and each level of ties about ten more.
_MOST_ITERATIONS = 150
# The start puts each part of a residual this far from zero, in typical residuals.
_START_MARGIN = 0.5
# A multiplier starts at 0, but at least this share of its range inside.
_START_INSIDE = 2.0**-10
# Past this gap, as a share of the first, the residuals are lost in their own rounding.
_LEAST_GAP = 1e-26
# Past this one, rounding has stopped the progress if so many iterations do not halve the gap.
_ROUNDED_GAP, _ITERATIONS_TO_HALVE = 1e-6, 5
# A point is offered again only when the gap has shrunk by this factor.
_SHRINKING = 0.03
# A rough factor is given up when its step's length in its own norm is this share off the true one.
_WORST_ROUGHNESS = 0.2
# A basis shows once the gap has lost about twice these digits. The progress shown is then 90%, and never reaches 100.
_HALF_THE_DIGITS = 4


class Guess(NamedTuple):
    point: Floats
    distances: Floats
    """Of the rows from the fit. They are positive, and least for those that seem to be in the basis."""
    iterations: int


def approach(normal: NormalEquations, y: Floats, low: Floats, high: Floats, patience: int) -> Iterator[Guess]:
    """Ever closer guesses. One is offered when at most `patience` rows are in doubt, and one at the end.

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
            break
        is_settled = in_doubt + max(in_basis - Z.width, 0) <= patience
        if not Z.has_sparse_part:  # a rough factor leaves doubts of its own, so the nearest rows are watched too
            last_nearest, nearest = nearest, np.argpartition(steps.distances(), Z.width - 1)[: Z.width]
            is_settled = is_settled or len(np.setdiff1d(nearest, last_nearest, assume_unique=True)) <= 1
        if is_settled and steps.gap < _SHRINKING * offered_gap:
            offered_gap = steps.gap
            yield Guess(point + direction, steps.distances(), iteration)
        steps.aim()
        direction = normal.solve(products.sums(steps.target))
        if not np.isfinite(direction).all():
            break
        point = point + steps.advance(products.times(direction)) * direction
        gaps.append(steps.gap)
        if _has_stalled(gaps):
            break
        digits = max(math.log10(gaps[0] / steps.gap), 0.0)
        report_progress(digits / math.hypot(digits, _HALF_THE_DIGITS))
    yield Guess(point, steps.distances(), iteration)


def _has_stalled(gaps: list[float]) -> bool:
    share = gaps[-1] / gaps[0]
    is_slow = len(gaps) > _ITERATIONS_TO_HALVE and 2 * gaps[-1] > gaps[-1 - _ITERATIONS_TO_HALVE]
    return not share > _LEAST_GAP or (share < _ROUNDED_GAP and is_slow)
