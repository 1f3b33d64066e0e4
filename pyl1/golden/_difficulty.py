"""Whether a case is ordinary or extreme. The rule looks at the data alone, never at any solver's answer.

Ordinary data are what a statistician's table holds. The limits are round numbers that were chosen, not derived: each
leaves most of a double's 16 digits to the solver. docs/conformance.md lists them.
"""

from collections.abc import Iterator

import numpy as np

from .._base.inputs import Floats
from ._case import ROUTINES, Case

ORDINARY, EXTREME = DIFFICULTIES = ("ordinary", "extreme")

LEAST_SIZE, MOST_SIZE = 1e-4, 1e8
"""Of a column's largest number."""
MOST_RANGE = 1e7
"""A column's largest number over its smallest that is not zero."""
LEAST_SEPARATION = 1e-10
"""Between two different numbers of a column, as a fraction of the larger."""
LEAST_VARIATION = 1e-5
"""The range of a column that is not constant, as a fraction of its largest number."""
MOST_CONDITION = 1e6
"""Of the design on the rows that have weight, with each column scaled to length 1."""
MOST_WEIGHT_RATIO = 1e6
LEAST_TAU = 0.01


def difficulty(case: Case) -> str:
    known = set(DIFFICULTIES) & set(getattr(case, "tags", ()))  # a vector records it
    return known.pop() if known else EXTREME if why_extreme(case) else ORDINARY


def why_extreme(case: Case) -> str | None:
    """The first limit that the data break, in words; None if they are ordinary."""
    with np.errstate(all="ignore"):
        return next(_broken_limits(case), None)


def _broken_limits(case: Case) -> Iterator[str]:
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
    lengths = np.linalg.norm(design, axis=0)
    if not lengths.all():
        return np.inf
    return float(np.linalg.cond(design / lengths))
