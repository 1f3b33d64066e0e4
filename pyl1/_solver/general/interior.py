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
from .interior_steps import Steps
from .normal_equations import NormalEquations
from .sparse_gram import BreakdownError

# Ordinary data take 10 to 20 iterations, and each level of ties about ten more.
_MOST_ITERATIONS = 150
# The start puts each part of a residual this far from zero, in typical residuals.
_START_MARGIN = 0.5
# A one-sided row's multiplier starts this share of its range inside.
_START_INSIDE = 2.0**-10
# Past this gap, as a share of the first, the residuals are lost in their own rounding.
_LEAST_GAP = 1e-26
# Past this one rounding may stop the progress, as an iteration shows that leaves this share of the gap.
_ROUNDED_GAP, _STALLED = 1e-15, 0.8
# A point is offered again only when the gap has shrunk by this factor.
_SHRINKING = 0.03
# A rough factor is given up when its step's length in its own norm is this share off the true one.
_WORST_ROUGHNESS = 0.2
# The progress shown is the gap's digits over these, which is about where a basis shows.
_USUAL_DIGITS = 8


class Guess(NamedTuple):
    point: Floats
    distances: Floats
    """Of the rows from the fit. They are positive, and least for those that seem to be in the basis."""
    iterations: int


def approach(normal: NormalEquations, y: Floats, low: Floats, high: Floats, patience: int) -> Iterator[Guess]:
    """Ever closer guesses. One is offered when at most `patience` rows are in doubt, and one at the end.

    The start is the origin, where the residuals y should be of size 1.
    """
    Z = normal.matrix
    inside = np.where(low * high == 0, _START_INSIDE * (high - low), 0.0)
    start = np.clip(0.0, low + inside, high - inside)
    parts = np.maximum(-y, 0) + _START_MARGIN, np.maximum(y, 0) + _START_MARGIN
    steps = Steps(low, start - low, high - start, *parts)
    point, first_gap, offered_gap = np.zeros(Z.width), steps.gap, math.inf
    for iteration in range(1, _MOST_ITERATIONS + 1):
        right = Z.sums(steps.target)
        try:
            while True:
                normal.factorise(steps.weights)
                direction = normal.solve(right)
                in_doubt, in_basis, length = steps.predict(Z.times(direction))
                if not normal.may_be_rough or abs(length - direction @ right) <= _WORST_ROUGHNESS * length:
                    break
                normal.may_be_rough = False
        except BreakdownError:
            break
        if in_doubt + max(in_basis - Z.width, 0) <= patience and steps.gap < _SHRINKING * offered_gap:
            offered_gap = steps.gap
            yield Guess(point + direction, steps.distances(), iteration)
        steps.aim()
        direction = normal.solve(Z.sums(steps.target))
        if not np.isfinite(direction).all():
            break
        last_gap = steps.gap
        point = point + steps.advance(Z.times(direction)) * direction
        has_stalled = _ROUNDED_GAP * first_gap > steps.gap > _STALLED * last_gap
        if has_stalled or not steps.gap > _LEAST_GAP * first_gap:
            break
        digits = max(math.log10(first_gap / steps.gap), 0.0)
        report_progress(digits / math.hypot(digits, _USUAL_DIGITS / 2))
    yield Guess(point, steps.distances(), iteration)
