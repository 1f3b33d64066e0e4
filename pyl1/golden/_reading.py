"""One reading of a case's data, as written or as rounded: its optimum, and the sizes that an excess is measured by.

docs/verification.md, "What optimal means", states each rule.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..classic._internal import DTYPES
from ..exact._internal import L1, MINIMAX, Box, IntegerTable, Scaled, best_within, difference, product

# How far each coefficient of a correct program may be from the optimum's, in units in the last place. Rounding the
# optimum costs half a unit; the rest is for solving the basis by elimination in that precision.
UNITS_IN_THE_LAST_PLACE = 4
# A residual counts in the scale up to this multiple of the typical one. Without a limit, one wild y would make the
# minimum so large that any fit to the other rows passed.
OUTLIER_LIMIT = 1000
# Where most rows lie on the fit, the wild residual may be the typical one. So a residual also counts only up to this
# multiple of y's typical distance from its median.
LIMIT_IN_DISTANCES_OF_Y = 10
# A minimum below this fraction of the spread of y is nearly zero: it is what is left of a perfect fit whose y was
# computed in double precision, with room for 10,000 roundings.
NEARLY_ZERO = Fraction(1, 10**12)
# With dependent columns the optima fill a whole line, and far along it rounding wipes out the fit. So rounding excuses
# only coefficients whose terms x b are at most this multiple of y, or of the terms of the known optimum.
MOST_GROWTH_OF_TERMS = 1000
# Values of y that differ only in a double's last bits are ties, and say nothing of y's typical distance.
_BITS_THAT_TELL_VALUES_APART = 49


class Measure(NamedTuple):
    """What an excess and a tolerance are fractions of."""

    size: Fraction
    name: str


class Reading:
    """`is_median` says that the table's y is each value times its weight, so that its distances mean nothing."""

    def __init__(self, table: IntegerTable, precision: str, is_median: bool, written: "Reading | None" = None) -> None:
        self.table, self.precision, self.best = table, precision, table.optimum
        self._residuals = table.residuals(self.best.coef)
        self._is_median, self._written = is_median, written or self

    @property
    def is_perfect(self) -> bool:
        """Whether the data as written lie exactly on a plane, so that the minimum is no measure of anything."""
        return self._written.best.objective == 0

    @cached_property
    def is_nearly_perfect(self) -> bool:
        written = self._written
        return self.is_perfect or (
            not self._is_median and written.best.objective <= NEARLY_ZERO * written._size_of_y.size
        )

    @cached_property
    def measure(self) -> Measure:
        """The minimum, unless that is zero or nearly so."""
        if self.is_nearly_perfect:
            return self._written._size_of_y
        return Measure(self.best.objective or self._written.best.objective, "the minimum")

    @cached_property
    def scale(self) -> Fraction:
        """The minimum, less whatever may be a wild outlier. No offset in x or y changes it."""
        if self.is_perfect:
            return self.measure.size
        if self.table.loss.is_minimax:  # there the largest residual is the whole question, however wild
            return self.best.objective
        tamed = _cut_off(self._residuals, OUTLIER_LIMIT * _typical_size(self._residuals))
        return self.table.loss.of(*_cut_off(tamed, LIMIT_IN_DISTANCES_OF_Y * self._distance_of_y, self.table.weights))

    @cached_property
    def tame_measure(self) -> Fraction:
        """The measure, less only what is surely wild. A fraction of it is the error of a solver that stops early."""
        if self.table.loss.is_minimax or self.is_nearly_perfect:
            return self.measure.size
        return self.table.loss.of(*_cut_off(self._residuals, OUTLIER_LIMIT * self._distance_of_y, self.table.weights))

    @cached_property
    def rounding(self) -> Fraction:
        """A bound on the excess of all coefficients within UNITS_IN_THE_LAST_PLACE of the optimum's.

        With the optimal dual d, the excess is sum(loss(r) - d r). A row adds to that only if its residual can reach
        zero, and then at most twice the distance by which it can pass zero. The largest residual can grow by no more
        than any fitted value can move.
        """
        if self.precision == "exact" or not self.best.basis:
            return Fraction(0)
        steps = [UNITS_IN_THE_LAST_PLACE * unit_in_the_last_place(b, self.precision) for b in self.best.coef]
        moves, below = self.table.absolute_products(steps)
        # Elimination mixes the rows of the basis, so each of them may be off by as much as the largest.
        basis = list(self.best.basis)
        moves[basis] = moves[basis].max()
        sizes = Scaled(np.abs(self._residuals.numerators), self._residuals.denominator)
        if self.table.loss.is_minimax:
            return MINIMAX.of(*difference(sizes, Scaled(-moves, below))) - self.best.objective
        past_zero = difference(Scaled(moves, below), sizes)
        return 2 * Fraction(past_zero.numerators[past_zero.numerators > 0].sum(), past_zero.denominator)

    def best_within(self, box: Box, most_excess: Fraction) -> Sequence[Fraction] | None:
        """The point of the box with the least objective; None if even that surely exceeds the minimum by more."""
        table = self.table
        if table.rank < len(box.centre) and self._has_runaway_terms(box.centre):
            return None
        if box.holds(self.best.coef):
            return self.best.coef
        moves, below = table.absolute_products(box.half_widths)
        most_gain = max(table.loss.of(moves, below), table.loss.of(-moves, below))  # every row at its steeper slope
        if table.objective(box.centre) - most_gain > self.best.objective + most_excess:
            return None
        return None if table.is_surely_unique and not most_excess else best_within(table, box).coef

    def _has_runaway_terms(self, coef: Sequence[Fraction]) -> bool:
        given, known = (MINIMAX.of(*self.table.absolute_products(point)) for point in (coef, self.best.coef))
        return given > MOST_GROWTH_OF_TERMS * max(known, MINIMAX.of(*self.table.y))

    @cached_property
    def _deviations(self) -> tuple[int, Scaled]:
        """The numerator of y's median, and y less that median. A design that fits no constant starts from zero."""
        y, weights = self.table.unweighted_y, self.table.weights
        has_weight = np.ones(len(y.numerators), dtype=bool) if weights is None else weights.numerators > 0
        values = sorted(y.numerators[has_weight])
        median = values[len(values) // 2] if values and self.table.spans_constants else 0
        return median, Scaled(np.where(has_weight, y.numerators - np.array(median, dtype=object), 0), y.denominator)

    @cached_property
    def _distance_of_y(self) -> Fraction:
        if self._is_median:
            return Fraction(0)
        median, deviations = self._deviations
        return _typical_size(deviations, above=abs(median) >> _BITS_THAT_TELL_VALUES_APART)

    @cached_property
    def _size_of_y(self) -> Measure:
        """The spread of y; if every y is the same, their size; if they are all zero, that of residuals of 1."""
        table = self.table
        if self._is_median:
            candidates = {"the size of y": table.y, "residuals of 1": table.products([1])}
        else:
            _, deviations = self._deviations
            unweighted = {
                "the spread of y": _cut_off(deviations, OUTLIER_LIMIT * _typical_size(deviations)),
                "the size of y": table.unweighted_y,
                "residuals of 1": Scaled(np.ones(len(table.design), dtype=object), 1),
            }
            weights = table.weights
            candidates = {name: product(weights, one) if weights else one for name, one in unweighted.items()}
        # The gentler slope is the price of missing on the cheap side, as a wrong answer at an extreme tau does.
        slope = min(filter(None, map(abs, table.loss.slopes)))
        total = MINIMAX if table.loss.is_minimax else L1
        sizes = (Measure(slope * total.of(*values), name) for name, values in candidates.items())
        return next((measure for measure in sizes if measure.size), Measure(Fraction(1), "1"))


def unit_in_the_last_place(value: Fraction, precision: str) -> Fraction:
    """The spacing of the precision's numbers at that value."""
    limits = np.finfo(DTYPES[precision])
    exponent = limits.minexp
    if value:
        exponent = abs(value.numerator).bit_length() - value.denominator.bit_length()
        exponent -= abs(value) < Fraction(2) ** exponent
    return Fraction(2) ** (max(exponent, limits.minexp) - limits.nmant)


def rounding_box(coef: Sequence[Fraction], precision: str) -> Box:
    """The numbers that round to these in that precision. Towards zero from a power of two, the spacing is halved."""
    centre, half_widths = [], []
    for b in coef:
        outward = unit_in_the_last_place(b, precision) / 2
        inward = unit_in_the_last_place(max(abs(b) - outward / 2, Fraction(0)), precision) / 2
        centre.append(b + (outward - inward) / 2 * (1 if b > 0 else -1))
        half_widths.append((outward + inward) / 2)
    return Box(centre, half_widths)


def _typical_size(values: Scaled, above: int = 0) -> Fraction:
    """The median size of those whose numerators are larger than that."""
    sizes = sorted(size for size in map(abs, values.numerators) if size > above)
    return Fraction(sizes[(len(sizes) - 1) // 2] if sizes else 0, values.denominator)


def _cut_off(values: Scaled, limit: Fraction, weights: Scaled | None = None) -> Scaled:
    """The values, with none larger in size than the limit times its weight. A limit of zero is none."""
    if not limit:
        return values
    multiples, below = weights or (np.ones(1, dtype=object), 1)
    factor = limit.denominator * below
    caps = multiples * (limit.numerator * values.denominator)
    return Scaled(np.maximum(np.minimum(values.numerators * factor, caps), -caps), values.denominator * factor)
