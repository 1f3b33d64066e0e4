"""A quantile or minimax problem held in whole numbers, which makes exact work on many rows quick.

Each column is multiplied by its common denominator, so a pass over the data needs no fraction to be reduced.
"""

import contextlib
import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._base.inputs import Cells, to_fraction
from ._loss import L1, Loss
from ._rational import fraction
from ._result import require_proof
from ._tall import Start, independent_integer_columns, optimal_vertex

_BITS_OF_A_DOUBLE = 53


class Scaled(NamedTuple):
    """The numbers numerators / denominator."""

    numerators: Cells
    """An object array of Python ints."""
    denominator: int
    """Positive."""


class TableOptimum(NamedTuple):
    """A proved minimum. The fields mean what those of `ExactFit` do, for rows that hold their weights."""

    coef: tuple[Fraction, ...]
    objective: Fraction
    dual: tuple[Fraction, ...]
    basis: tuple[int, ...]


def scaled(values: Sequence[Any] | Cells) -> Scaled:
    """Finite numbers at face value, over their least common denominator."""
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return _scaled_floats(values)
    if set(map(type, values)) == {str}:
        with contextlib.suppress(ValueError):  # whole numbers, as in the largest vectors, are read far quicker so
            return Scaled(np.array(list(map(int, values)), dtype=object), 1)
    ratios = [_ratio(value) for value in values]
    common = math.lcm(*{below for _, below in ratios})
    return _reduced(np.array([above * (common // below) for above, below in ratios], dtype=object), common)


def _ratio(value: Any) -> tuple[int, int]:
    if isinstance(value, str):
        whole, _, decimals = value.partition(".")
        if (whole.removeprefix("-") + decimals).isdecimal():  # by far the commonest spelling, and the quickest
            return int(whole + decimals), 10 ** len(decimals)
    return to_fraction(value).as_integer_ratio()


def _scaled_floats(values: Cells) -> Scaled:
    if np.abs(values).max() < 2**_BITS_OF_A_DOUBLE and (values == np.rint(values)).all():
        return Scaled(values.astype(np.int64).astype(object), 1)
    mantissas, exponents = np.frexp(values.astype(np.float64))
    whole = np.ldexp(mantissas, _BITS_OF_A_DOUBLE).astype(np.int64).astype(object)
    exponents = exponents - _BITS_OF_A_DOUBLE
    least = min(int(exponents.min()), 0)
    return _reduced(whole << (exponents - least).astype(object), 1 << -least)


def _reduced(numerators: Cells, denominator: int) -> Scaled:
    shared = math.gcd(denominator, *numerators)
    return Scaled(numerators // shared, denominator // shared) if shared > 1 else Scaled(numerators, denominator)


class IntegerTable:
    """The problem of minimising the loss of y - X b. Any column of ones is among the columns given.

    A weight multiplies its row's loss, which is the same as multiplying the row. So `design`, `y` and the residuals
    all hold the weights.
    """

    def __init__(self, columns: Sequence[Scaled], y: Scaled, loss: Loss = L1, weights: Scaled | None = None) -> None:
        self.loss, self.weights, self.unweighted_y = loss, weights, y
        if weights is not None:
            columns, y = [product(weights, column) for column in columns], product(weights, y)
        self.design: Cells = np.column_stack([column.numerators for column in columns])
        self.denominators = [column.denominator for column in columns]
        """X[i, j] is design[i, j] / denominators[j]."""
        self.y = y
        self._last_residuals: tuple[tuple[Any, ...], Scaled] | None = None
        self._offered: TableOptimum | None = None

    def has_same_numbers(self, other: "IntegerTable") -> bool:
        return (
            (self.loss, self.denominators, self.y.denominator) == (other.loss, other.denominators, other.y.denominator)
            and np.array_equal(self.design, other.design)
            and np.array_equal(self.y.numerators, other.y.numerators)
        )

    def products(self, direction: Sequence[Any]) -> Scaled:
        """X times the direction."""
        factors = self.factors(direction)
        return Scaled(self.design.dot(factors.numerators), factors.denominator)

    def absolute_products(self, direction: Sequence[Any]) -> Scaled:
        """|X| times |direction|: the most by which changes of those sizes can move each fitted value."""
        factors = self.factors(direction)
        return Scaled(np.abs(self.design).dot(np.abs(factors.numerators)), factors.denominator)

    def factors(self, direction: Sequence[Any]) -> Scaled:
        """What to multiply the columns of `design` by, to get those of X times the direction."""
        return scaled([to_fraction(value) / below for value, below in zip(direction, self.denominators, strict=True)])

    def residuals(self, coef: Sequence[Any]) -> Scaled:
        """y - X coef. The array is shared with later calls, so it must not be changed."""
        point, last = tuple(map(to_fraction, coef)), self._last_residuals
        if last is None or last[0] != point:
            last = self._last_residuals = point, difference(self.y, self.products(point))
        return last[1]

    def objective(self, coef: Sequence[Any]) -> Fraction:
        return self.loss.of(*self.residuals(coef))

    @cached_property
    def independent_columns(self) -> list[int]:
        """The columns that do not depend on earlier ones."""
        return independent_integer_columns(self.design)

    @property
    def rank(self) -> int:
        return len(self.independent_columns)

    def is_proved(self, coef: Sequence[Any], dual: Sequence[Any], objective: Fraction) -> bool:
        """The test of `_checker`: d is within its bounds, X'd = 0, and both d.y and coef give the objective."""
        if (len(dual), len(coef)) != self.design.shape:
            return False
        multipliers, below = scaled(dual)
        return bool(
            self.loss.admits(multipliers, below)
            and not any(multipliers.dot(self.design))
            and Fraction(multipliers.dot(self.y.numerators), below * self.y.denominator) == objective
            and self.objective(coef) == objective
        )

    def offer(self, claimed: TableOptimum) -> None:
        """Have `optimum` try this claim before it solves. It is taken only if it is proved."""
        self._offered = claimed

    def rank_of(self, rows: Sequence[int]) -> int:
        return len(independent_integer_columns(self.design[list(rows)])) if rows else 0

    def is_proved_vertex(self, claimed: TableOptimum) -> bool:
        """Whether the claim is optimal, and its basis determines the fit.

        The rows of a basis have zero residuals, or for minimax the largest.
        """
        basis = list(claimed.basis)
        if not all(0 <= row < len(self.design) for row in basis):
            return False
        if not self.is_proved(claimed.coef, claimed.dual, claimed.objective):
            return False
        residuals = self.residuals(claimed.coef)
        size = claimed.objective * residuals.denominator if self.loss.is_minimax else 0
        return (
            all(abs(residuals.numerators[row]) == size for row in basis)
            and len(basis) <= self.rank + self.loss.is_minimax
            and self.rank_of(basis) == self.rank
        )

    @property
    def is_surely_unique(self) -> bool:
        """Every optimum has the same residual in a row whose multiplier is not at a bound; for minimax, not zero."""
        best, free = self.optimum, (0,) if self.loss.is_minimax else self.loss.slopes
        held = [row for row in best.basis if not best.objective or best.dual[row] not in free]
        return self.rank_of(held) == len(best.coef)

    @cached_property
    def spans_constants(self) -> bool:
        """Whether some coefficients fit every constant y: there is an intercept, or a full set of indicators."""
        ones = np.ones(len(self.design), dtype=object) if self.weights is None else self.weights.numerators
        if any(np.array_equal(column, ones) for column in self.design.T):
            return True
        return len(independent_integer_columns(np.column_stack([self.design, ones]))) == self.rank

    @cached_property
    def optimum(self) -> TableOptimum:
        """An optimal vertex. When it is solved for, a column that depends on earlier ones gets 0."""
        if self._offered is not None and self.is_proved_vertex(self._offered):
            return self._offered
        return self.solve()

    def solve(self, start: Start | None = None) -> TableOptimum:
        """A start only saves time. It needs independent columns."""
        kept = self.independent_columns
        whole_coef, dual, basis = optimal_vertex(self.design[:, kept], self.y.numerators, self.loss, start)
        coef = [Fraction(0)] * len(self.denominators)
        for j, value in zip(kept, whole_coef, strict=True):
            coef[j] = fraction(value) * self.denominators[j] / self.y.denominator
        best = TableOptimum(tuple(coef), self.objective(coef), tuple(dual), tuple(sorted(basis)))
        require_proof(self.is_proved(best.coef, best.dual, best.objective))
        return best


def product(left: Scaled, right: Scaled) -> Scaled:
    return Scaled(left.numerators * right.numerators, left.denominator * right.denominator)


def difference(left: Scaled, right: Scaled) -> Scaled:
    common = math.lcm(left.denominator, right.denominator)
    numerators = left.numerators * (common // left.denominator) - right.numerators * (common // right.denominator)
    return Scaled(numerators, common)
