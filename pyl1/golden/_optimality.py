"""Judges computed coefficients by the exact objective that they reach."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from .. import exact
from .._base.inputs import to_fraction
from .._base.numerals import digits
from ..exact._checker import dot
from ._case import Case
from ._vectors import Vector

# The objective may exceed the minimum by RELATIVE of it, plus ROUNDING of the size of the terms in the
# residuals, since not even the optimum, once rounded to the precision, does better than that.
RELATIVE = {"single": 1e-5, "double": 1e-9, "exact": 0.0}
ROUNDING = {"single": 2.0**-19, "double": 2.0**-44, "exact": 0.0}

_PLUS, _MINUS = Fraction(1), Fraction(-1)
_VERDICTS = {
    "cycle": "published code never stops",
    "not_finite": "published code prints NaN or infinity",
    "out_of_bounds": "published code indexes out of bounds",
}


@dataclass(frozen=True)
class Judgement:
    objective: Fraction
    minimum: Fraction
    allowance: Fraction

    @property
    def excess(self) -> Fraction:
        return self.objective - self.minimum

    @property
    def optimal(self) -> bool:
        return self.excess <= self.allowance

    def __str__(self) -> str:
        share = f" ({digits(100 * self.excess / self.minimum, 3)}%)" if self.minimum else ""
        return (
            f"objective {digits(self.objective)} is {digits(self.excess, 3)}{share} "
            f"above the minimum {digits(self.minimum)}"
        )


class Judge:
    """The exact optimum of a case's numbers as an implementation of that precision receives them."""

    def __init__(self, case: Case, precision: str, tolerance: float | None = None) -> None:
        self.design, self.y = case.regression(precision)
        start = case.optimum.basis if isinstance(case, Vector) else None
        self.best = exact.l1(self.design, self.y, intercept=False, start=start)
        # Sized by the true optimum, so that huge coefficients cannot buy a wider allowance.
        sizes = [_sum_of_sizes(column) for column in zip(*self.design, strict=True)]
        terms = _sum_of_sizes(self.y) + dot(sizes, [abs(b) for b in self.best.coef])
        relative = RELATIVE[precision] if tolerance is None else tolerance
        self.allowance = Fraction(relative) * self.best.objective + Fraction(ROUNDING[precision]) * terms

    def __call__(self, coef: Sequence[Any]) -> Judgement:
        return Judgement(objective_at(self.design, self.y, coef), self.best.objective, self.allowance)


def verdict(status: str, is_optimal: Callable[[], bool]) -> str:
    """A run's outcome in plain words. The costly question is asked only of a run that stopped."""
    if status != "stopped":
        return _VERDICTS.get(status, f"published code {status}")
    return "optimal" if is_optimal() else "published code stops above the minimum"


def objective_at(design: list[list[Fraction]], y: list[Fraction], coef: Sequence[Any]) -> Fraction:
    point = [to_fraction(value) for value in coef]
    return _sum_of_sizes([value - dot(row, point) for row, value in zip(design, y, strict=True)])


def _sum_of_sizes(values: Sequence[Fraction]) -> Fraction:
    return dot(values, [_MINUS if value.numerator < 0 else _PLUS for value in values])
