"""A regression problem in rationals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from flint import fmpq

from .._base import inputs
from .._base.errors import InputError
from .._data import FaceValues, read_face_values
from ._program import RationalProgram
from ._rational import Rational, Vector, fraction, independent_columns, rationals


@dataclass(frozen=True)
class Data:
    """The caller's numbers as Fractions. The design includes the column of ones, if any."""

    design: list[list[Fraction]]
    y: list[Fraction]
    weights: list[Fraction]


def read_data(X: Any, y: Any, intercept: bool, weights: Any = None) -> Data:
    intercept = inputs.true_or_false(intercept, "intercept")
    return data_of(read_face_values(X, y, weights, intercept), intercept)


def data_of(given: FaceValues, intercept: bool) -> Data:
    X, y, weights = given
    response, rows = inputs.fractions(y, "y", 1).tolist(), inputs.fractions(X, "X", 2).tolist()
    inputs.require_coefficients(X.shape[1], intercept)
    design = [[Fraction(1), *row] for row in rows] if intercept else rows
    if weights is None:
        return Data(design, response, [Fraction(1)] * len(design))
    weights = inputs.fractions(weights, "weights", 1)
    inputs.require_usable_weights(weights)
    return Data(design, response, weights.tolist())


def read_tau(tau: Any) -> Fraction:
    try:
        value = inputs.to_fraction(tau)
    except InputError as error:
        raise InputError(f"tau: {error}") from None
    if not 0 < value < 1:
        raise InputError(f"tau must lie strictly between 0 and 1, not {tau}")
    return value


class Problem:
    """The rows of positive weight and the columns that are independent on them."""

    def __init__(self, data: Data) -> None:
        self.data = data
        self.width = len(data.design[0])
        self.kept_rows = [i for i, weight in enumerate(data.weights) if weight]
        self.full_rows = [rationals(data.design[i]) for i in self.kept_rows]
        self.kept_columns = independent_columns(self.full_rows, self.width)
        self.rank = len(self.kept_columns)
        self.rows = [[row[j] for j in self.kept_columns] for row in self.full_rows]
        self.y = rationals(data.y[i] for i in self.kept_rows)
        self.weights = rationals(data.weights[i] for i in self.kept_rows)

    def l1_program(self, tau: Fraction) -> RationalProgram:
        down, up = rationals([2 * tau - 2, 2 * tau])
        low, high = [down * w for w in self.weights], [up * w for w in self.weights]
        return RationalProgram(self.rows, self.y, low, high, [fmpq(0)] * self.rank)

    def minimax_program(self) -> RationalProgram:
        rows = [[w * entry for entry in row] for w, row in zip(self.weights, self.rows, strict=True)]
        return band_program(rows, [w * value for w, value in zip(self.weights, self.y, strict=True)])

    def coef(self, kept: Sequence[Rational]) -> tuple[Fraction, ...]:
        """One coefficient for each of the caller's columns, from those of the kept columns."""
        return _spread(kept[: self.rank], self.kept_columns, self.width)

    def dual(self, kept: Vector) -> tuple[Fraction, ...]:
        return _spread(kept, self.kept_rows, len(self.data.y))

    def basis(self, kept: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted({self.kept_rows[i] for i in kept}))

    def places(self, rows: Any) -> list[int]:
        """Where the caller's start rows are among the kept rows."""
        if rows is None:
            return []
        if not isinstance(rows, Iterable):
            raise InputError(f"start must be a sequence of rows, not {rows!r}")
        wanted = [inputs.whole_number(row, "a start row", 0) for row in rows]
        if wanted and max(wanted) >= len(self.data.y):
            raise InputError(f"start row {max(wanted)} is out of range: the rows are 0 to {len(self.data.y) - 1}")
        place_of = {row: place for place, row in enumerate(self.kept_rows)}
        return [place_of[row] for row in wanted if row in place_of]


def band_program(rows: list[Vector], y: Vector) -> RationalProgram:
    """Minimises t, the last coefficient.

    The first n rows charge 2 a unit for a residual above t, and the rest for one below -t, so at the optimum none is.
    """
    both = [[sign * entry for entry in row] + [fmpq(1)] for sign in (1, -1) for row in rows]
    linear_term = [fmpq(0)] * len(rows[0]) + [fmpq(-1)]
    return RationalProgram(both, y + [-value for value in y], [fmpq(0)] * len(both), [fmpq(2)] * len(both), linear_term)


def _spread(values: Sequence[Rational], places: list[int], length: int) -> tuple[Fraction, ...]:
    spread = [Fraction(0)] * length
    for place, value in zip(places, values, strict=True):
        spread[place] = fraction(value)
    return tuple(spread)
