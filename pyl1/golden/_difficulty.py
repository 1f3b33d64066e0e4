"""Classifies a case as ordinary or extreme, from its data alone and never from a solver's answer.

Ordinary data are well scaled and well conditioned, as in a typical statistical table. The limits are round numbers
chosen by judgement, neither derived nor tuned, to keep well clear of the 16 digits of double precision.
docs/conformance.md lists them. Below, v is y or a column of the design.
"""

from collections.abc import Iterator

import numpy as np

from .._base.inputs import Floats
from ._case import ROUTINES, Case

ORDINARY, EXTREME = DIFFICULTIES = ("ordinary", "extreme")

LEAST_SIZE, MOST_SIZE = 1e-4, 1e8
"""The limits on max|v|, unless v is all zero, and on the largest weight."""
MOST_RANGE = 1e7
"""The upper limit on max|v| / min(nonzero |v|)."""
LEAST_SEPARATION = 1e-10
"""The lower limit on the gap between two distinct values of v, relative to the magnitude of the greater."""
LEAST_VARIATION = 1e-5
"""The lower limit on (max(v) - min(v)) / max|v|, unless v is constant."""
MOST_CONDITION = 1e6
"""The upper limit on the design's condition number, on the rows of positive weight, with columns scaled to norm 1."""
MOST_WEIGHT_RATIO = 1e6
"""The upper limit on the largest weight divided by the smallest positive one."""
LEAST_TAU = 0.01
"""The lower limit on min(tau, 1 - tau)."""


def difficulty(case: Case) -> str:
    """ORDINARY or EXTREME: from the tags of a golden vector that records it, and otherwise from the data."""
    known = set(DIFFICULTIES) & set(getattr(case, "tags", ()))
    return known.pop() if known else EXTREME if why_extreme(case) else ORDINARY


def why_extreme(case: Case) -> str | None:
    """The first limit that the data break, in words; None if they are ordinary."""
    with np.errstate(all="ignore"):
        return next(_broken_limits(case), None)


def _broken_limits(case: Case) -> Iterator[str]:
    """Describes each limit that the case breaks. Take only the first: later tests assume that earlier ones passed."""
    X, y = np.array(case.X, dtype=float), np.array(case.y, dtype=float)
    weights = np.ones(len(y)) if case.weights is None else np.array(case.weights, dtype=float)
    if case.routine == "lwmed":
        X, weights = np.ones_like(X), np.abs(X[:, 0])
    elif case.routine in ROUTINES:
        X = np.column_stack([np.ones(len(y)), X])

    if not all(np.isfinite(part).all() for part in (X, y, weights)) or (weights < 0).any():
        yield "a number is not finite, or a weight is negative"
    if case.tau is not None and not LEAST_TAU <= float(case.tau) <= 1 - LEAST_TAU:
        yield f"tau is within {LEAST_TAU:g} of 0 or 1"
    positive = weights[weights > 0]
    if not len(positive):
        yield "no row has any weight"
    if positive.max() > MOST_WEIGHT_RATIO * positive.min():
        yield f"one weight is over {MOST_WEIGHT_RATIO:.0e} times another"
    if not LEAST_SIZE <= positive.max() <= MOST_SIZE:
        yield f"the largest weight is {positive.max():.0e}"
    for name, column in (("y", y), *(("a column of X", column) for column in X.T)):
        yield from (f"{name} {remark}" for remark in _remarks_on(column))
    if len(positive) <= X.shape[1]:
        yield "there are no more rows with weight than coefficients"
    if _condition(X[weights > 0]) > MOST_CONDITION:
        yield f"the columns are dependent, or nearly so: the condition number is over {MOST_CONDITION:.0e}"


def _remarks_on(column: Floats) -> Iterator[str]:
    """Describes each limit that y or one column breaks, as the end of a sentence about it."""
    sizes, values = np.abs(column[column != 0]), np.unique(column)
    if not len(sizes):
        return
    if not LEAST_SIZE <= sizes.max() <= MOST_SIZE:
        yield f"has numbers of size {sizes.max():.0e}"
    if sizes.max() > MOST_RANGE * sizes.min():
        yield f"has numbers of both {sizes.min():.0e} and {sizes.max():.0e}"
    if len(values) > 1 and values[-1] - values[0] < LEAST_VARIATION * sizes.max():
        yield f"varies by less than {LEAST_VARIATION:.0e} of its size"
    if (np.diff(values) < LEAST_SEPARATION * np.abs(values[1:])).any():
        yield f"has different numbers that agree to within {LEAST_SEPARATION:.0e}"


def _condition(design: Floats) -> float:
    """The 2-norm condition number with each column scaled to norm 1; infinite if a column is zero."""
    lengths = np.linalg.norm(design, axis=0)
    if not lengths.all():
        return np.inf
    return float(np.linalg.cond(design / lengths))
