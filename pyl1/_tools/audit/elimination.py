"""The weighted median that an iteration poses: as a precision computes it, and as exact arithmetic would.

The published code eliminates one column for each pivot. It subtracts the pivot's row from every other row, and
divides that row by what is left in the column. The weight is the product of those divisors.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from ..._base.inputs import Cells
from ...classic._internal import DTYPES, Software, eliminate, filled, matrix, vector, zero
from ...exact._internal import scaled
from ...golden import Case


class Tie(NamedTuple):
    """Rows that have the pivot's own entry in a column of X, once the columns before it are eliminated."""

    column: int
    pivot: int
    rows: tuple[int, ...]


def posed(case: Case, precision: str, pivots: Sequence[int]) -> tuple[Cells, Cells]:
    """The values and weights that LWMED is given. Exact ones are Fractions, or floats if they are not finite."""
    X, y = _exactly(case.X, case.y) if precision == "exact" else case.arrays(precision)
    parts = [y, X[:, 0]]
    if pivots:
        # The twin does the same to every row but the pivots, so one further "row" can hold whole columns.
        results = _eliminated([*X[list(pivots)], X.T], [*y[list(pivots)], y], len(pivots))
        parts = [result[-1].copy() for result in results[:2]]
        for part, result in zip(parts, results, strict=False):
            part[list(pivots)] = result[:-1]
    values, weights = (_published(part) if precision == "exact" else part for part in parts)
    return values, np.abs(weights)


def _exactly(X: Sequence[Sequence[str]], y: Sequence[str]) -> tuple[Cells, Cells]:
    numbers = Software(None)
    return numbers.read(X, "X", 2), numbers.read(y, "y", 1)


def _published(values: Any) -> Cells:
    return np.array(Software(None).publish(values), dtype=object)


def _eliminated(rows: Sequence[Any], y: Sequence[Any], k: int) -> list[list[Any]]:
    """The twin's values, weights and columns, with the first k rows as its pivots."""
    n = len(rows)
    values, weights = vector(y), filled(n, zero)
    columns = vector(vector(row[j] for row in rows) for j in range(k))
    scratch = filled(n, zero), filled(n, zero), matrix(n, k)
    with np.errstate(all="ignore"):
        eliminate(n, k + 1, 1, vector(range(1, k + 1)), values, weights, columns, *scratch)
    values[k] = zero
    return [part[1:] for part in (values, weights, *columns[1:])]


class Quotients:
    """Exact numbers, one for each row, that need not be finite: 1/0 is an infinity of either sign, and 0/0 is NaN."""

    def __init__(self, numerators: Cells, denominators: Any) -> None:
        self.numerators = numerators.copy()
        self.denominators = np.full(len(numerators), denominators, dtype=object)

    def __setitem__(self, rows: Any, value: Fraction | float) -> None:
        ratio = (int(math.isinf(value)), 0) if isinstance(value, float) else value.as_integer_ratio()
        self.numerators[rows], self.denominators[rows] = ratio

    def is_nan(self) -> Cells:
        return (self.numerators == 0) & (self.denominators == 0)

    def is_zero(self) -> Cells:
        return (self.numerators == 0) & (self.denominators != 0)

    def is_beyond_range(self, precision: str) -> Cells:
        """Whether each number is finite, yet overflows or underflows in that precision."""
        above, below = np.abs(self.numerators), np.abs(self.denominators)
        is_ordinary = (above != 0) & (below != 0)
        if precision == "exact":
            return np.zeros_like(is_ordinary)
        limits = np.finfo(DTYPES[precision])
        if max(above.max(), below.max()).bit_length() < -limits.minexp:  # no ratio of these can reach a limit
            return np.zeros_like(is_ordinary)
        largest = np.array(int(limits.max), dtype=object)
        return is_ordinary & ((above << -limits.minexp < below) | (above > below * largest))


class ExactElimination:
    """What `posed` gives in exact arithmetic, and each divisor, found quickly. The pivots must be independent."""

    def __init__(self, case: Case, pivots: Sequence[int]) -> None:
        self._pivots = list(pivots)
        self._divisors: list[Quotients] = []
        if not pivots:
            self.values, self.weights = Quotients(*scaled(case.y)), Quotients(*scaled([w for (w,) in case.X]))
            return
        # A pivot's row is passed over at its own level, so it follows no formula. The twin works those few out.
        X, y = _exactly([case.X[row] for row in pivots], [case.y[row] for row in pivots])
        at_pivots = [_published(part) for part in _eliminated(list(X), list(y), len(pivots))]
        self._eliminate(case, [divisors[level] for level, divisors in enumerate(at_pivots[2:])])
        for part, numbers in zip(self._parts(), at_pivots, strict=True):
            for row, number in zip(pivots, numbers, strict=True):
                part[row] = number

    def _eliminate(self, case: Case, pivot_entries: list[Fraction | float]) -> None:
        """Bareiss's method: each row is held as whole numbers over its latest divisor, and nothing is reduced."""
        table = case.table()
        numerators, denominators = [*table.design.T, table.y.numerators], [*table.denominators, table.y.denominator]
        scale = math.lcm(*denominators)
        divisor, *columns = (part * (scale // below) for part, below in zip(numerators, denominators, strict=True))
        is_spoilt, previous = np.zeros(len(divisor), dtype=bool), 1
        for pivot, entry in zip(self._pivots, pivot_entries, strict=True):
            is_spoilt |= divisor == 0
            if isinstance(entry, float):
                self._spoil_all(is_spoilt, entry)
                return
            own = divisor[pivot]
            columns = [(column * own - divisor * column[pivot]) // previous for column in columns]
            self._divisors.append(Quotients(columns[0] * previous, divisor * own))
            self._divisors[-1][is_spoilt] = math.nan
            (divisor, *columns), previous = columns, own
        self.values, self.weights = Quotients(columns[0], divisor), Quotients(divisor, scale * previous)
        # After a division by zero the next level gives infinity over infinity, and zero times infinity.
        self.values[is_spoilt] = self.weights[is_spoilt] = math.nan

    def _spoil_all(self, is_spoilt: Cells, entry: float) -> None:
        """A pivot was itself divided by zero, and its `entry`, infinite or NaN, is subtracted from every row."""

        def undefined() -> Quotients:
            return Quotients(np.zeros(len(is_spoilt), dtype=object), 0)

        levels_left = len(self._pivots) - len(self._divisors)
        self._divisors += [undefined() for _ in range(levels_left)]
        self.values, self.weights = undefined(), undefined()
        if levels_left == 1:
            self.weights[~is_spoilt] = entry

    def _parts(self) -> list[Quotients]:
        return [self.values, self.weights, *self._divisors]

    def is_beyond_range(self, precision: str) -> Cells:
        """For each row, whether one of its numbers overflows or underflows in that precision."""
        return np.any([part.is_beyond_range(precision) for part in self._parts()], axis=0)

    def first_tie(self) -> Tie | None:
        for column, (pivot, divisors) in enumerate(zip(self._pivots, self._divisors, strict=True)):
            if rows := tuple(row for row in np.flatnonzero(divisors.is_zero()).tolist() if row != pivot):
                return Tie(column, pivot, rows)
        return None
