"""A linear program with many rows, solved in rational arithmetic from a floating-point fit.

Only the rows near that fit go to the rational simplex. Each far row is taken to stay on its side, which makes its term
linear and can only lower the objective. So a point that is optimal for the near rows, and leaves every far row on its
side, is optimal for all. If it does not, more rows become near.
"""

from collections.abc import Callable, Iterator

import numpy as np
from flint import fmpq, fmpq_mat

from .._base.inputs import Cells, Floats, Rows
from ..exact._internal import (
    Face,
    Matrix,
    RationalProgram,
    RationalVertex,
    UnboundedError,
    Vector,
    column,
    fraction,
    independent_columns,
    minimise,
    optimal_face,
)
from .decimals import as_integers
from .program import EPS
from .rationals import as_doubles

# Enough for the simplex to mend a near miss without a second round.
_FEWEST_NEAR_ROWS, _NEAR_ROWS_OF_A_COLUMN = 32, 4
# Python's integers take some 50 bytes each, so only this many rows are held as such at a time.
_BLOCK_ROWS = 4096
# Added to each factor of an error bound, so that the bound also covers underflow.
_TINY = 1e-150

Block = tuple[Rows, Cells, int]
"""Some rows, the numerators of their numbers, and the common denominator."""


class TallProgram:
    """Minimises sum(w max((high - 2) r, high r)), where r = y - A b. The table is [A y], and A has full rank.

    `sides`, `basis` and `nearest_first`, an order of the rows, describe the floating-point fit. They only save time.
    """

    def __init__(
        self, table: Floats, weights: Floats, high: float, sides: Cells, basis: Cells, nearest_first: Rows
    ) -> None:
        self.table, self.weights, self.sides = table, weights, sides
        self.basis, self.nearest_first = basis, nearest_first
        self.width = table.shape[1] - 1
        self.near = np.union1d(basis, nearest_first[: _FEWEST_NEAR_ROWS + _NEAR_ROWS_OF_A_COLUMN * self.width])
        self._decimals = True
        (self._high,) = self._rationals(np.array([high]))
        self._sum_of_all_rows: Matrix | None = None

    def solve(self, choose: Callable[[Face], Vector]) -> tuple[RationalVertex, Vector]:
        """An optimal vertex, whose rows are those of `near`, and the optimum that `choose` picks from its face."""
        while True:
            vertex, chosen = self._solve_near_rows(choose)
            crossed = self.near[:0]
            if vertex is not None:
                crossed = self._crossed_rows(vertex.coef)
                if not len(crossed) and chosen != vertex.coef:
                    crossed = self._crossed_rows(chosen)
                if not len(crossed):
                    return vertex, chosen
            self._widen(crossed)

    def moments(self) -> Matrix:
        """[A y]' [A y]."""
        total = fmpq_mat(self.width + 1, self.width + 1)
        for _, numerators, denominator in self._blocks(np.arange(len(self.table))):
            whole = fmpq_mat(numerators.tolist())
            total += whole.transpose() * whole / denominator**2
        return total

    def fitted_and_residuals(self, coef: Vector) -> tuple[Floats, Floats]:
        """Each correctly rounded."""
        factors, common = _over_one_denominator(coef)
        fitted, residuals = np.empty(len(self.table)), np.empty(len(self.table))
        for block, numerators, denominator in self._blocks(np.arange(len(self.table))):
            products, below = numerators[:, :-1] @ factors, denominator * common
            fitted[block] = as_doubles(value / below for value in products)
            residuals[block] = as_doubles(value / below for value in numerators[:, -1] * common - products)
        return fitted, residuals

    def _solve_near_rows(self, choose: Callable[[Face], Vector]) -> tuple[RationalVertex | None, Vector]:
        """The vertex is None if the near rows are too few to fix one."""
        numerators, denominator = self._integers(self.near)
        rows = [[fmpq(entry, denominator) for entry in row] for row in numerators[:, :-1].tolist()]
        if len(independent_columns(rows, self.width)) < self.width:
            return None, []
        y, weights = [fmpq(entry, denominator) for entry in numerators[:, -1]], self._rationals(self.weights[self.near])
        low, high = [(self._high - 2) * w for w in weights], [self._high * w for w in weights]
        program = RationalProgram(rows, y, low, high, self._linear_term())
        try:
            vertex = minimise(program, np.searchsorted(self.near, self.basis).tolist())
        except UnboundedError:
            return None, []
        self.basis, face = self.near[vertex.basis], optimal_face(program, vertex)
        return vertex, choose(face) if face.directions else vertex.coef

    def _widen(self, crossed: Rows) -> None:
        count = len(self.near)
        if count < len(self.table):
            unused = self.nearest_first[~np.isin(self.nearest_first, self.near)]
            self.near = np.union1d(self.near, crossed[:count] if len(crossed) else unused[:count])
        else:
            # The columns are independent at face value, as the fit found, but not as decimals.
            assert self._decimals
            self._decimals, self._sum_of_all_rows = False, None

    def _linear_term(self) -> Vector:
        """That of the far rows."""
        if self._sum_of_all_rows is None:
            self._sum_of_all_rows = self._sum_by_slopes(np.arange(len(self.table)))
        return (self._sum_of_all_rows - self._sum_by_slopes(self.near)).entries()[:-1]

    def _sum_by_slopes(self, rows: Rows) -> Matrix:
        total = fmpq_mat(1, self.width + 1)
        for side, slope in ((1, self._high), (-1, self._high - 2)):
            for block, numerators, denominator in self._blocks(rows[self.sides[rows] == side]):
                weights, below = as_integers(self.weights[block], self._decimals)
                total += fmpq_mat([(weights @ numerators).tolist()]) * (slope / (denominator * below))
        return total

    def _crossed_rows(self, coef: Vector) -> Rows:
        """The far rows that are on the wrong side of that fit, nearest first."""
        factors = [-value for value in coef] + [fmpq(1)]
        unsure, whole_factors = self._unsure_rows(factors), _over_one_denominator(factors)[0]
        crossed = [block[self.sides[block] * (cells @ whole_factors) < 0] for block, cells, _ in self._blocks(unsure)]
        return np.concatenate([unsure[:0], *crossed])

    def _unsure_rows(self, factors: Vector) -> Rows:
        """The far rows that doubles cannot prove to be on their sides, where the residuals are table @ factors."""
        try:
            rounded = np.array([float(fraction(value)) for value in factors])
        except OverflowError:
            rounded = np.full(len(factors), np.nan)
        # One rounding for each term, and at most eight for the factors, the decimals and any weights.
        error = (len(factors) + 8) * EPS * ((np.abs(self.table) + _TINY) @ (np.abs(rounded) + _TINY))
        is_unsure = ~(self.sides * (self.table @ rounded) > error)
        is_unsure[self.near] = False
        return self.nearest_first[is_unsure[self.nearest_first]]

    def _blocks(self, rows: Rows) -> Iterator[Block]:
        for first in range(0, len(rows), _BLOCK_ROWS):
            block = rows[first : first + _BLOCK_ROWS]
            yield block, *self._integers(block)

    def _integers(self, rows: Rows) -> tuple[Cells, int]:
        return as_integers(self.table[rows], self._decimals)

    def _rationals(self, values: Floats) -> Vector:
        numerators, denominator = as_integers(values, self._decimals)
        return [fmpq(entry, denominator) for entry in numerators]


class TallMinimax(TallProgram):
    """Minimises max(w |r|) for the table [A y], as minimax.py does. The last coefficient is that maximum."""

    def __init__(self, table: Floats, weights: Floats, residuals: Floats, basis: Cells) -> None:
        n = len(table)
        self._given, self._signed_weights = table, np.concatenate([weights, -weights])
        constraints = np.insert(np.tile(table, (2, 1)) * self._signed_weights[:, None], -1, 1.0, axis=1)
        largest_first = np.argsort(-np.tile(residuals, 2) * self._signed_weights)
        super().__init__(
            constraints, np.ones(2 * n), 2.0, np.full(2 * n, -1), np.append(basis, basis + n), largest_first
        )

    def _linear_term(self) -> Vector:
        return [fmpq(0)] * (self.width - 1) + [fmpq(-1)]

    def _integers(self, rows: Rows) -> tuple[Cells, int]:
        numerators, denominator = as_integers(self._given[rows % len(self._given)], self._decimals)
        weights, below = as_integers(self._signed_weights[rows], self._decimals)
        return np.insert(numerators * weights[:, None], -1, denominator * below, axis=1), denominator * below


def _over_one_denominator(values: Vector) -> tuple[Cells, int]:
    numerators, denominator = column(values).numer_denom()
    return np.array([int(entry) for entry in numerators.entries()], dtype=object), int(denominator)
