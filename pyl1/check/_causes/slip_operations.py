"""The operations that a slipped twin uses in place of its own."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from ..._base.inputs import Cells
from ...classic._internal import DTYPES, Hardware, Vector

_WIDER = {"single": np.float64, "double": np.longdouble}


class Operations:
    """Each public method is a function that an edit in `listing_slips` or `mended_slips` may call."""

    def __init__(self, precision: str) -> None:
        self._precision = precision

    def wide(self, value: Any) -> Any:
        return _WIDER[self._precision](value)

    def narrow(self, value: Any) -> Any:
        return DTYPES[self._precision](value)

    def fused(self, start: Any, left: Any, right: Any) -> Any:
        """start - left * right with one rounding."""
        twice = start - left * right
        if not np.isfinite(twice) or not left or not right:
            return twice
        exact = Fraction(float(start)) - Fraction(float(left)) * Fraction(float(right))
        if self._precision == "double" or float(exact) == exact:  # then going through a double rounds only once
            return self.narrow(float(exact))
        return Hardware(self._precision).read([exact], "coef", 1)[0]

    def all_fused(self, starts: Cells, left: Any, rights: Cells) -> Cells:
        return np.array([self.fused(start, left, right) for start, right in zip(starts, rights, strict=True)])

    def times_a_power_of_two(self, numbers: Cells, power: Any) -> Cells:
        return numbers * np.ldexp(self.narrow(1), power)

    def times_a_reciprocal_power(self, numbers: Cells, power: Any) -> Cells:
        """Rust's powi and Fortran's ** take a negative power as 1 over the positive one."""
        size = np.ldexp(self.narrow(1), np.abs(power))
        return numbers * np.where(np.less(power, 0), 1 / size, size)

    def divided_or_raising(self, above: Any, below: Any) -> Any:
        if not below:
            raise ZeroDivisionError
        return above / below

    def sums_by_sign(self, values: Vector, weights: Vector, total: Callable[[Cells, Cells], Any]) -> list[Any]:
        """The weight of the negative values, of the zeros, and of the rest."""
        signs, sizes = (np.array(numbers[1:], dtype=DTYPES[self._precision]) for numbers in (values, weights))
        return [total(sizes, chosen) for chosen in (signs < 0, signs == 0, ~(signs <= 0))]

    def in_pairs(self, weights: Cells, chosen: Cells) -> Any:
        return weights[chosen].sum()

    def in_pairs_with_zeros(self, weights: Cells, chosen: Cells) -> Any:
        return np.where(chosen, weights, 0).sum()

    def compensated(self, weights: Cells, chosen: Cells) -> Any:
        return self.narrow(math.fsum(weights[chosen]))

    def backwards(self, weights: Cells, chosen: Cells) -> Any:
        return sum(weights[chosen][::-1], self.narrow(0))

    def sorted_median(self, values: Vector, weights: Vector, is_upper: bool) -> int:
        """The first row, in a stable sort, at which the weight so far reaches half the total, or passes it."""
        order = np.argsort(np.array(values[1:], dtype=DTYPES[self._precision]), kind="stable")
        so_far = np.cumsum(np.abs(np.array(weights[1:], dtype=DTYPES[self._precision]))[order])
        is_past = so_far > so_far[-1] / 2 if is_upper else so_far >= so_far[-1] / 2
        return int(order[np.argmax(is_past)]) + 1
