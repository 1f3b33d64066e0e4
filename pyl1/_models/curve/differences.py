"""Derivatives by differences, with a step that suits each coefficient whatever its units or its origin.

The size of a coefficient says nothing of the step: the centre of a peak may be 1.7e9 and its width 50. So the step is
found from the model's response. A central difference errs by noise / change from rounding, and by about
(bend / change)^2 from curvature, where `change` and `bend` are the first and the second difference.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.inputs import Floats

# A step is changed by at most this factor at a time, and kept if it is within the next of what it should be.
_LARGEST_FACTOR, _CLOSE_ENOUGH = 1e3, 10
_MOST_TRIALS = 8
# A second difference within this many times the noise may be all rounding.
_STRAIGHT = 10
# A derivative that errs by this share has no right digit, and is taken to be zero.
_USELESS = 0.3
# If rounding leaves a larger error than this and the model looks straight, one far longer step is tried. Without it
# a line's two columns could not be told apart when x is a timestamp. It aims at the second error.
_COARSE, _FINE = 1e-9, 1e-14

# A sum of squares above this has lost nothing to underflow.
_SAFE_SQUARES = 1e-250

Response = Callable[[float], tuple[float, Floats]]
"""From a change of the coefficient: the change that doubles could make, and the model's values, or NaN."""


class FiniteDifference(NamedTuple):
    slope: Floats
    step: float
    change: float
    bend: float

    def error(self, noise: float) -> float:
        """As a share of the slope."""
        if not self.change > 0:
            return math.inf
        return noise / self.change + (self.bend / self.change) ** 2


def size_of(values: Floats) -> float:
    """The root mean square, without overflow or underflow."""
    if _SAFE_SQUARES < (squares := float(values @ values)) < 1 / _SAFE_SQUARES:
        return math.sqrt(squares / len(values))
    largest = np.abs(values).max()
    return float(largest * np.sqrt(np.mean((values / largest) ** 2))) if 0 < largest < math.inf else float(largest)


def differentiate(response: Response, centre: Floats, step: float, noise: float, spread: float) -> FiniteDifference:
    """`step` is a first guess, `noise` the rounding of the model's values, and `spread` their variation."""
    # If moving the values by their spread bends the model by as much, this change balances the two errors.
    wanted = noise ** (1 / 3) * spread ** (2 / 3)
    best = found = _difference(response, centre, step)
    for _ in range(_MOST_TRIALS):
        factor = _better_step(found, wanted, noise)
        if 1 / _CLOSE_ENOUGH < factor < _CLOSE_ENOUGH and found.change > 0:
            best = found
            break
        found = _difference(response, centre, found.step * factor)
        if found.error(noise) < best.error(noise) or math.isnan(best.change):
            best = found
    if math.isnan(best.change):
        return best
    if not best.error(noise) < _USELESS:
        return FiniteDifference(np.zeros_like(centre), step, 0.0, 0.0)
    if best.error(noise) > _COARSE and best.bend <= _STRAIGHT * noise:
        longer = _difference(response, centre, best.step * best.error(noise) / _FINE)
        if size_of(longer.slope - best.slope) * best.step <= _STRAIGHT * noise and longer.bend <= _STRAIGHT * noise:
            return longer._replace(step=best.step, bend=0.0)
    return best


def _better_step(found: FiniteDifference, wanted: float, noise: float) -> float:
    """The factor by which to change it."""
    if math.isnan(found.change):
        return 1 / _LARGEST_FACTOR
    effect = max(found.change, found.bend)
    factor = wanted / effect if effect else _LARGEST_FACTOR
    if found.bend > _STRAIGHT * noise:
        factor = min(factor, ((noise / found.bend) * (found.change / found.bend)) ** (1 / 3))
    return min(max(factor, 1 / _LARGEST_FACTOR), _LARGEST_FACTOR)


def _difference(response: Response, centre: Floats, step: float) -> FiniteDifference:
    """Central, or one-sided of the same order where a bound or a NaN is in the way."""
    for multiples in ((1, -1), (1, 2), (-1, -2)):
        (a, first), (b, second) = (response(multiple * step) for multiple in multiples)
        if not (a and b and a != b):  # the step is lost in the coefficient's rounding
            return FiniteDifference(np.zeros_like(centre), step, 0.0, 0.0)
        # The parabola through the three points.
        slope_to_first, slope_to_second = (first - centre) / a, (second - centre) / b
        half_curvature = (slope_to_first - slope_to_second) / (a - b)
        slope = slope_to_first - a * half_curvature
        if np.isfinite(slope).all():
            return FiniteDifference(slope, step, size_of(slope) * step, 2 * size_of(half_curvature * step) * step)
    return FiniteDifference(slope, step, math.nan, math.nan)
