"""What one iteration should have found, in exact arithmetic."""

from collections.abc import Sequence
from fractions import Fraction

from ..exact._rational import Rational, Vector, fraction, independent_columns, matrix, null_space, rationals, times
from ..golden import Case


def is_weighted_median(values: Sequence[Rational], weights: Sequence[Rational], value: Rational) -> bool:
    below = sum(weight for other, weight in zip(values, weights, strict=True) if other < value)
    above = sum(weight for other, weight in zip(values, weights, strict=True) if other > value)
    return 2 * max(below, above) <= sum(weights)


class Geometry:
    """The fits through chosen rows of a case, with its decimals taken as typed."""

    def __init__(self, case: Case) -> None:
        design, y = case.regression()
        self.rows, self.y = [rationals(row) for row in design], rationals(y)
        self.width = len(design[0])
        self.design = matrix(self.rows, self.width)

    @property
    def has_full_rank(self) -> bool:
        return len(independent_columns(self.rows, self.width)) == self.width

    def are_independent(self, rows: Sequence[int]) -> bool:
        return bool(matrix([self.rows[i] for i in rows], self.width).rank() == len(rows))

    def fit_through(self, basis: Sequence[int]) -> Vector:
        return times(matrix([self.rows[i] for i in basis], self.width).inv(), [self.y[i] for i in basis])

    def residuals(self, coef: Vector) -> Vector:
        return [y - fitted for y, fitted in zip(self.y, times(self.design, coef), strict=True)]

    def objective(self, basis: Sequence[int]) -> Fraction:
        return fraction(sum(map(abs, self.residuals(self.fit_through(basis)))))

    def is_lowest_on_edge(self, pivots: Sequence[int], median: int | None) -> bool:
        """Whether the median row is a vertex, and the best of the fits through the pivots."""
        if median is None or not self.are_independent([*pivots, median]):
            return False
        (direction,) = null_space([self.rows[i] for i in pivots], self.width)
        residuals, rates = self.residuals(self.fit_through([*pivots, median])), times(self.design, direction)
        kinks = [(residual / rate, abs(rate)) for residual, rate in zip(residuals, rates, strict=True) if rate]
        return is_weighted_median([step for step, _ in kinks], [weight for _, weight in kinks], 0)
