"""The weighted median."""

import bisect
import math
from fractions import Fraction
from typing import Any

import numpy as np

from .._base import inputs
from .._base.inputs import Floats
from .._data import read_vectors

_TIE = 4 * 2.0**-52
"""The two sides balance if they differ by less than this share of the weights: by no more than their rounding."""


def weighted_median(values: Any, weights: Any = None) -> float:
    """The number m that minimises ``sum(weights * abs(values - m))``, found in linear time.

    Parameters
    ----------
    values : array, list or series
        Finite numbers.
    weights : array, list or series, optional
        One for each value, none negative and not all zero. By default they are equal.

    Returns
    -------
    float
        The midpoint, if a whole interval of numbers reaches the minimum.

    Examples
    --------
    >>> import pyl1
    >>> pyl1.weighted_median([1, 2, 3], [1, 1, 5]), pyl1.weighted_median([1, 2, 3, 10])
    (3.0, 2.5)
    """
    given = read_vectors(values=values, **({} if weights is None else {"weights": weights}))
    values = inputs.finite_floats(given[0], "values", 1)
    weights = np.ones(len(values)) if weights is None else inputs.finite_floats(given[1], "weights", 1)
    inputs.require_usable_weights(weights)
    values, weights = values[weights > 0], np.ldexp(weights[weights > 0], -np.frexp(weights.max())[1])
    half = float(np.sum(weights)) / 2
    # A sum of many weights is rounded. A cautious search is enough, unless the two sides come close to balancing.
    low = _quantile(values, weights, half * (1 - 1e-12))
    if _surplus(values, weights, low, quickly=True) > 1e-12 * half:
        return low
    high = _quantile(values, weights, half * (1 + 1e-12))
    candidates = np.unique(values[(values >= low) & (values <= high)]).tolist()
    return _midpoint(*(_first_above(candidates, values, weights, bound * half) for bound in (-_TIE, _TIE)))


def _quantile(values: Floats, weights: Floats, target: float) -> float:
    """The least value at which the weights up to it reach the target. Each round halves the rows."""
    while len(values) > 1:
        middle = len(values) // 2
        order = np.argpartition(values, middle)
        below = float(np.sum(weights[order[:middle]]))
        kept, target = (order[:middle], target) if below >= target else (order[middle:], target - below)
        values, weights = values[kept], weights[kept]
    return float(values[0])


def _surplus(values: Floats, weights: Floats, place: float, quickly: bool = False) -> float:
    """Half of what the weights up to a place have over those beyond it."""
    signed = np.where(values <= place, weights, -weights)
    return float(np.sum(signed) if quickly else math.fsum(signed.tolist())) / 2


def _first_above(candidates: list[float], values: Floats, weights: Floats, bound: float) -> float:
    place = bisect.bisect_right(candidates, bound, hi=len(candidates) - 1, key=lambda c: _surplus(values, weights, c))
    return candidates[place]


def _midpoint(low: float, high: float) -> float:
    return float((Fraction(low) + Fraction(high)) / 2)
