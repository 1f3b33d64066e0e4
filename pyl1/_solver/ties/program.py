"""The L1 and the minimax problem as programs on exact numbers. `../program.py` has the terms.

A pass over all the rows is made in doubles, with an error bound. Only the rows that it leaves in doubt are computed
exactly.
"""

import math
from collections.abc import Iterable

import numpy as np
from flint import fmpq

from ..._base.inputs import Cells, Floats, Rows
from ...exact._internal import (
    MINIMAX,
    IntegerTable,
    Loss,
    Rational,
    Start,
    Vector,
    column,
    fraction,
    independent_columns,
)
from ..linalg.precision import EPS
from ..program import Program
from .table import MeantTable

# Derived: a sum of k terms in doubles errs by at most k eps of their sizes. Rounding the factors adds one eps, and
# reading a double as a decimal three. Twice that is allowed.
_EXTRA_ROUNDINGS = 8
# Added to each factor of an error bound, so that the bound covers underflow too. Its square does not underflow.
_UNDERFLOW_GUARD = 1e-150
# Chosen: a slope with at most 32 binary places, as that of tau = 1 - 2^-30, was not rounded.
_SHORT_BINARY = 2.0**32
# For speed: with no more rows than this, looking for copies takes longer than it saves.
_FEW_ROWS = 50


class PerfectFitError(ArithmeticError):
    """The minimax fit of the numbers that were meant passes through every row, so each is at both of its limits."""


class MeantProgram:
    """A quantile program on the numbers that its doubles stand for."""

    def __init__(self, program: Program, reads_decimals: bool = True) -> None:
        self.given = program
        self.floats = np.empty((len(program.y), program.width + 1), order="F")
        """[A y] in doubles."""
        self.floats[:, 0] = 1
        self.floats[:, int(program.intercept) : -1], self.floats[:, -1] = program.X, program.y
        self.largest = np.maximum(self.floats.max(axis=0), -self.floats.min(axis=0))
        """The size of each of those columns."""
        self.table = MeantTable(self.floats, reads_decimals)
        self._weights = None if program.weights is None else MeantTable(program.weights[:, None])
        self._slope = MeantTable(np.array([[program.high]]))
        self.high: Rational = self._slope.rows(slice(None))[0, 0]
        self.low: Rational = self.high - 2

    def rows(self, rows: Rows) -> list[Vector]:
        """Those rows of [A y]."""
        return list(self.table.rows(rows).tolist())

    def weights(self, rows: Rows) -> Vector:
        return [fmpq(1)] * len(rows) if self._weights is None else list(self._weights.rows(rows).entries())

    def gradient(self, sides: Cells) -> Vector:
        """g = A'd, where d is each row's slope on its side, and 0 for side 0."""
        # The two slopes are tilt - 1 and tilt + 1.
        tilt, sums = self.high - 1, self.table.column_sums(sides, self._weights)
        if tilt:
            sums += tilt * self.table.column_sums(np.abs(sides), self._weights)
        return list(sums.entries()[:-1])

    def slope_errors(self, dual: Floats) -> Floats | None:
        """Bounds on the errors that a computed tau or computed weights put in those multipliers. None if neither is."""
        weights, errors = self.given.row_weights, []
        if self._slope.errors and not (self.given.high * _SHORT_BINARY).is_integer():
            errors.append(self._slope.errors[0] * weights())
        if self._weights is not None and self._weights.errors:
            errors.append(self._weights.errors[0] / weights() * np.abs(dual))
        return np.sum(errors, axis=0) if errors else None

    def products(self, factors: Vector, relative_error: float = 1.0, rows: Rows | None = None) -> Floats:
        """[A y] @ factors for those rows, or all. Each is within that relative error, so every sign is right."""
        rounded, floats = as_floats(factors), self.floats if rows is None else self.float_rows(rows)
        products, sizes = floats @ rounded, np.abs(rounded) + _UNDERFLOW_GUARD
        margin = (len(factors) + _EXTRA_ROUNDINGS) * EPS / relative_error
        # One bound for all rows settles most of them, and each row's own bound most of the rest.
        unsure = np.flatnonzero(~(np.abs(products) > margin * ((self.largest + _UNDERFLOW_GUARD) @ sizes)))
        if len(unsure):
            unsure_rows = unsure if rows is None else rows[unsure]
            distinct, places = distinct_rows(self.float_rows(unsure_rows))
            found, distinct = products[unsure[distinct]], unsure_rows[distinct]
            is_unsure = ~(np.abs(found) > margin * ((np.abs(self.float_rows(distinct)) + _UNDERFLOW_GUARD) @ sizes))
            found[is_unsure] = as_floats(self._exact_products(distinct[is_unsure], factors))
            products[unsure] = found[places]
        return products

    def float_rows(self, rows: Rows) -> Floats:
        return self.floats.T.take(rows, axis=1).T  # quicker than indexing, since it is stored by columns

    def residuals(self, coef: Vector, relative_error: float = 1.0) -> Floats:
        return self.products([-value for value in coef] + [fmpq(1)], relative_error)

    def _exact_products(self, rows: Rows, factors: Vector) -> Vector:
        return list((self.table.rows(rows) * column(factors)).entries())

    def has_full_rank(self) -> bool:
        gram, width = self.table.gram().tolist(), self.given.width
        return len(independent_columns([row[:width] for row in gram[:width]], width)) == width

    def solve(self, start: Start | None) -> tuple[Rows, Cells]:
        """The basis and the sides of an optimal vertex, by the exact solver for tall problems."""
        *design, y = self.table.columns(slice(None))
        weights = None if self._weights is None else self._weights.columns(slice(None))[0]
        best = IntegerTable(design, y, Loss(fraction(self.high / 2)), weights).solve(start)
        basis, high = np.array(best.basis, dtype=np.intp), fraction(self.high)
        sides = np.array([1 if multiplier == high else -1 for multiplier in best.dual], dtype=np.int8)
        sides[basis] = 0
        return basis, sides


class MeantMinimax(MeantProgram):
    """Minimises t, the last coefficient, subject to w r <= t in the first n rows and -w r <= t in the next n.

    Row i is (a, 1 / w, y), or the same with a and y negated. Its slopes are 0 and 2 w, as in `norms/minimax.py`.
    """

    def __init__(self, program: Program, reads_decimals: bool = True) -> None:
        design, weights = program.design(), np.tile(program.row_weights(), 2)
        # A weight is read as the number that was meant, and only then inverted.
        band = np.column_stack([np.vstack([design, -design]), weights])
        super().__init__(Program(band, False, np.append(program.y, -program.y), weights, 0.0, 2.0), reads_decimals)
        self.floats = self.floats.copy(order="F")
        self.floats[:, -2], self.largest[-2] = 1 / weights, 1 / weights.min()
        if program.width in self.table.errors:
            self.table.errors[program.width] /= weights**2

    def rows(self, rows: Rows) -> list[Vector]:
        return [[*row[:-2], 1 / row[-2], row[-1]] for row in super().rows(rows)]

    def gradient(self, sides: Cells) -> Vector:
        """Every row outside the basis is on the side whose slope is 0, so only the linear term, -t, is left."""
        return [fmpq(0)] * (self.given.width - 1) + [fmpq(-1)]

    def _exact_products(self, rows: Rows, factors: Vector) -> Vector:
        without_t = super()._exact_products(rows, [*factors[:-2], fmpq(0), factors[-1]])
        return [value + factors[-2] / weight for value, weight in zip(without_t, self.weights(rows), strict=True)]

    def solve(self, start: Start | None) -> tuple[Rows, Cells]:
        count = len(self.floats) // 2
        *design, weights, y = self.table.columns(slice(count))
        table = IntegerTable(design, y, MINIMAX, weights)
        best = table.solve(start)
        if not best.objective:
            raise PerfectFitError
        residuals = table.residuals(best.coef).numerators
        basis = [row + count * (residuals[row] < 0) for row in best.basis]
        sides = np.full(2 * count, -1, dtype=np.int8)
        sides[basis] = 0
        return np.array(basis, dtype=np.intp), sides


def distinct_rows(rows: Floats) -> tuple[Rows, Rows]:
    """`distinct` and `places`, with rows == rows[distinct][places]. Tied data have many copies of a few rows.

    Sorting whole rows would take too long, so rows are matched by a checksum, and each match is then confirmed.
    """
    everyone = np.arange(len(rows))
    if len(rows) <= _FEW_ROWS:
        return everyone, everyone
    checksums = rows @ np.sin(1.0 + np.arange(rows.shape[1]))
    _, firsts, kinds = np.unique(checksums, return_index=True, return_inverse=True)
    originals = np.where((rows == rows[firsts][kinds]).all(axis=1), firsts[kinds], everyone)
    is_original = originals == everyone
    return everyone[is_original], (np.cumsum(is_original) - 1)[originals]


def as_floats(values: Iterable[Rational]) -> Floats:
    """Each correctly rounded, or infinite if it is too large."""
    return np.array([_as_float(value) for value in values], dtype=np.float64)


def _as_float(value: Rational) -> float:
    if not value:
        return 0.0
    try:
        return int(value.p) / int(value.q)
    except OverflowError:
        return math.inf if value > 0 else -math.inf
