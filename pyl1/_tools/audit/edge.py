"""What one iteration should have found, in exact arithmetic."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ..._base.inputs import Cells, Rows
from ...exact._internal import IntegerTable, Vector, fraction, matrix, null_space, rationals, scaled, times
from ...golden import Case


class _VisitedVertex(NamedTuple):
    on_fit: Rows
    gradient: Cells
    """Of the terms of the other rows, up to its sign, in the table's whole numbers."""


class Geometry:
    """The fits through chosen rows of a case, with its decimals taken as typed."""

    def __init__(self, case: Case) -> None:
        self.table: IntegerTable = case.table()
        self.width = len(self.table.denominators)
        self._vertices: dict[tuple[Fraction, ...], _VisitedVertex] = {}

    @property
    def has_full_rank(self) -> bool:
        return self.table.rank == self.width

    def _rows(self, rows: Sequence[int]) -> list[Vector]:
        return [rationals(map(Fraction, self.table.design[row], self.table.denominators)) for row in rows]

    def are_independent(self, rows: Sequence[int]) -> bool:
        return bool(matrix(self._rows(rows), self.width).rank() == len(rows))

    def fit_through(self, basis: Sequence[int]) -> tuple[Fraction, ...]:
        y = rationals(Fraction(self.table.y.numerators[row], self.table.y.denominator) for row in basis)
        return tuple(map(fraction, times(matrix(self._rows(basis), self.width).inv(), y)))

    def direction(self, pivots: Sequence[int]) -> tuple[Fraction, ...]:
        """Along the edge on which the fit keeps passing through the pivots, which must be independent."""
        (direction,) = null_space(self._rows(pivots), self.width)
        return tuple(map(fraction, direction))

    def objective(self, basis: Sequence[int]) -> Fraction:
        return self.table.objective(self.fit_through(basis))

    def rows_on_fit(self, basis: Sequence[int]) -> list[int]:
        return self._vertex(basis).on_fit.tolist()

    def _vertex(self, basis: Sequence[int]) -> _VisitedVertex:
        """Kept, since a long cycle visits many bases of one vertex."""
        coef = self.fit_through(basis)
        if coef not in self._vertices:
            signs = np.sign(self.table.residuals(coef).numerators)
            self._vertices[coef] = _VisitedVertex(np.flatnonzero(signs == 0), signs.dot(self.table.design))
        return self._vertices[coef]

    def is_lowest_on_edge(self, pivots: Sequence[int], median: int | None) -> bool:
        """Whether the median row is a vertex, and the best of the fits through the pivots.

        It is if, along the edge, the rows on the fit add at least as much as the others can take away.
        """
        if median is None or not self.are_independent([*pivots, median]):
            return False
        vertex = self._vertex([*pivots, median])
        steps = zip(self.direction(pivots), self.table.denominators, strict=True)
        direction = scaled([step / denominator for step, denominator in steps]).numerators
        fall = abs(vertex.gradient.dot(direction))
        return not fall or bool(fall <= np.abs(self.table.design[vertex.on_fit].dot(direction)).sum())
