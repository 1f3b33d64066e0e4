"""One reading of a case's data, as written or as rounded: its exact optimum, and the sizes that the judge uses.

Below, b is the optimum and r = y - X b its residuals, with each row multiplied by its weight w. D is the median of the
nonzero |y - median(y)|, and an ulp is a unit in the last place. docs/verification.md#what-optimal-means states
each rule.
"""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..classic._internal import DTYPES
from ..exact._internal import L1, MINIMAX, Box, IntegerTable, Scaled, best_within, difference, product

# The error allowed in each coefficient of a correct program, in ulps. Rounding the optimum costs half an ulp. The rest
# is a margin for solving the basis by elimination, chosen by judgement: it does not grow with the condition number.
UNITS_IN_THE_LAST_PLACE = 4
# Residuals and deviations of y are clipped at this multiple of a median magnitude before they are summed. Otherwise one
# gross outlier would make the minimum so large that any fit to the other rows passed. Chosen by judgement.
OUTLIER_LIMIT = 1000
# The scale also clips residuals at this multiple of D, because if most rows lie on the fit, the median nonzero residual
# may itself be an outlier's. Chosen by judgement.
LIMIT_IN_DISTANCES_OF_Y = 10
# A minimum of at most this fraction of the spread of y counts as nearly zero, like that of a perfect fit whose y was
# computed in double precision. Chosen by judgement, as about 10,000 times the unit roundoff 2^-53.
NEARLY_ZERO = Fraction(1, 10**12)
# With dependent columns the set of optima is unbounded, and far out in it the rounding of the coefficients destroys the
# fit. So a box around coef is considered only if max(|X| |coef|) is at most this multiple of the larger of max|y| and
# max(|X| |b|). Chosen by judgement.
MOST_GROWTH_OF_TERMS = 1000
# D leaves out deviations of at most 2^-49 |median(y)|, which is 8 eps in double precision: such values of y are ties
# but for rounding. Chosen by judgement.
_SIGNIFICANT_BITS_OF_Y = 49


class Measure(NamedTuple):
    """The divisor of a relative excess or tolerance, and its name in a report."""

    size: Fraction
    name: str


class Reading:
    """The optimum of one table, and the sizes from which `_optimality` makes its thresholds.

    `is_median` marks a weighted-median problem. Its table's y holds value * weight, so D and the spread of y are not
    used. `written` is the reading of the data as written, if this one is of the rounded data.
    """

    def __init__(self, table: IntegerTable, precision: str, is_median: bool, written: "Reading | None" = None) -> None:
        self.table, self.precision, self.best = table, precision, table.optimum
        self._residuals = table.residuals(self.best.coef)
        self._is_median, self._written = is_median, written or self

    @property
    def is_perfect(self) -> bool:
        """Whether the minimum for the data as written is zero, so that an excess cannot be taken relative to it."""
        return self._written.best.objective == 0

    @cached_property
    def is_nearly_perfect(self) -> bool:
        """Whether the minimum for the data as written is zero, or at most NEARLY_ZERO times the size of y."""
        written = self._written
        return self.is_perfect or (
            not self._is_median and written.best.objective <= NEARLY_ZERO * written._size_of_y.size
        )

    @cached_property
    def measure(self) -> Measure:
        """The divisor of a relative excess: the minimum, or the size of y if the fit is nearly perfect."""
        if self.is_nearly_perfect:
            return self._written._size_of_y
        return Measure(self.best.objective or self._written.best.objective, "the minimum")

    @cached_property
    def scale(self) -> Fraction:
        """The loss of r after clipping each |r| at 1000 * median(nonzero |r|) and at 10 w D.

        Without outliers this is the minimum. No offset in x or y changes it. For a perfect fit it is the measure.
        """
        if self.is_perfect:
            return self.measure.size
        if self.table.loss.is_minimax:  # the largest residual is the objective itself, so it is never clipped
            return self.best.objective
        clipped = _clip(self._residuals, OUTLIER_LIMIT * _median_magnitude(self._residuals))
        return self.table.loss.of(*_clip(clipped, LIMIT_IN_DISTANCES_OF_Y * self._distance_of_y, self.table.weights))

    @cached_property
    def tame_measure(self) -> Fraction:
        """The loss of r after clipping each |r| only at 1000 w D; for minimax or a nearly perfect fit, the measure.

        A solver that stops at a relative tolerance may leave an excess of that tolerance times this.
        """
        if self.table.loss.is_minimax or self.is_nearly_perfect:
            return self.measure.size
        return self.table.loss.of(*_clip(self._residuals, OUTLIER_LIMIT * self._distance_of_y, self.table.weights))

    @cached_property
    def rounding(self) -> Fraction:
        """An upper bound on the excess of any coefficients within UNITS_IN_THE_LAST_PLACE ulps of b.

        Such errors move the fitted values by at most move = |X| (4 ulp(b)). With the optimal multipliers d, the excess
        at the residuals s is sum(loss(s) - d s). A row's term is zero until its residual changes sign, and then grows
        at a rate of at most high - low = 2. So the bound is 2 sum(max(move - |r|, 0)). For minimax it is
        max(|r| + move) - minimum.
        """
        if self.precision == "exact" or not self.best.basis:
            return Fraction(0)
        steps = [UNITS_IN_THE_LAST_PLACE * unit_in_the_last_place(b, self.precision) for b in self.best.coef]
        moves, below = self.table.absolute_products(steps)
        # Elimination combines the basis rows, so each is allowed the largest move of any of them.
        basis = list(self.best.basis)
        moves[basis] = moves[basis].max()
        sizes = Scaled(np.abs(self._residuals.numerators), self._residuals.denominator)
        if self.table.loss.is_minimax:
            return MINIMAX.of(*difference(sizes, Scaled(-moves, below))) - self.best.objective
        past_zero = difference(Scaled(moves, below), sizes)
        return 2 * Fraction(past_zero.numerators[past_zero.numerators > 0].sum(), past_zero.denominator)

    def best_within(self, box: Box, most_excess: Fraction) -> Sequence[Fraction] | None:
        """The point of the box with the least objective, or None if the box is ruled out without solving for it.

        It is ruled out if its least excess is proved to be over `most_excess`, or if the columns are dependent and
        its centre is too large: see MOST_GROWTH_OF_TERMS.
        """
        table = self.table
        if table.rank < len(box.centre) and self._has_runaway_terms(box.centre):
            return None
        if box.holds(self.best.coef):
            return self.best.coef
        moves, below = table.absolute_products(box.half_widths)
        # Within the box the objective is at most this far below its value at the centre: each row at its steeper slope.
        most_gain = max(table.loss.of(moves, below), table.loss.of(-moves, below))
        if table.objective(box.centre) - most_gain > self.best.objective + most_excess:
            return None
        return None if table.is_surely_unique and not most_excess else best_within(table, box).coef

    def _has_runaway_terms(self, coef: Sequence[Fraction]) -> bool:
        """Whether max(|X| |coef|) > MOST_GROWTH_OF_TERMS * max(max(|X| |b|), max|y|)."""
        given, known = (MINIMAX.of(*self.table.absolute_products(point)) for point in (coef, self.best.coef))
        return given > MOST_GROWTH_OF_TERMS * max(known, MINIMAX.of(*self.table.y))

    @cached_property
    def _deviations(self) -> tuple[int, Scaled]:
        """The numerator of median(y), and y - median(y), both without weights. A row of weight 0 gets the deviation 0.

        If the columns cannot fit a constant, 0 takes the place of the median.
        """
        y, weights = self.table.unweighted_y, self.table.weights
        has_weight = np.ones(len(y.numerators), dtype=bool) if weights is None else weights.numerators > 0
        values = sorted(y.numerators[has_weight])
        median = values[len(values) // 2] if values and self.table.spans_constants else 0
        return median, Scaled(np.where(has_weight, y.numerators - np.array(median, dtype=object), 0), y.denominator)

    @cached_property
    def _distance_of_y(self) -> Fraction:
        """D, the median of the |y - median(y)| that exceed rounding error. It is 0 for a weighted median."""
        if self._is_median:
            return Fraction(0)
        median, deviations = self._deviations
        return _median_magnitude(deviations, above=abs(median) >> _SIGNIFICANT_BITS_OF_Y)

    @cached_property
    def _size_of_y(self) -> Measure:
        """The measure for a nearly perfect fit: the first of these that is not zero, times the loss's smaller |slope|.

        1. The spread of y, sum(w |y - median(y)|), with outliers clipped. A weighted median skips this one.
        2. The size of y, sum(w |y|).
        3. The sum of the weights, which is the L1 loss of residuals of 1.

        For minimax each sum is a maximum.
        """
        table = self.table
        if self._is_median:
            candidates = {"the size of y": table.y, "residuals of 1": table.products([1])}
        else:
            _, deviations = self._deviations
            unweighted = {
                "the spread of y": _clip(deviations, OUTLIER_LIMIT * _median_magnitude(deviations)),
                "the size of y": table.unweighted_y,
                "residuals of 1": Scaled(np.ones(len(table.design), dtype=object), 1),
            }
            weights = table.weights
            candidates = {name: product(weights, one) if weights else one for name, one in unweighted.items()}
        # At an extreme tau, a wrong answer that errs on the side of the smaller slope has an excess of only this order.
        slope = min(filter(None, map(abs, table.loss.slopes)))
        total = MINIMAX if table.loss.is_minimax else L1
        sizes = (Measure(slope * total.of(*values), name) for name, values in candidates.items())
        return next((measure for measure in sizes if measure.size), Measure(Fraction(1), "1"))


def unit_in_the_last_place(value: Fraction, precision: str) -> Fraction:
    """The spacing of the precision's floating-point numbers at the value: 2^(floor(log2 |value|)) * eps if normal."""
    limits = np.finfo(DTYPES[precision])
    exponent = limits.minexp
    if value:
        exponent = abs(value.numerator).bit_length() - value.denominator.bit_length()
        exponent -= abs(value) < Fraction(2) ** exponent
    return Fraction(2) ** (max(exponent, limits.minexp) - limits.nmant)


def rounding_box(coef: Sequence[Fraction], precision: str) -> Box:
    """The closed box of the real vectors that round to `coef` in the precision.

    It reaches half an ulp each way, except towards zero from a power of two, where the spacing is half as large.
    """
    centre, half_widths = [], []
    for b in coef:
        outward = unit_in_the_last_place(b, precision) / 2
        inward = unit_in_the_last_place(max(abs(b) - outward / 2, Fraction(0)), precision) / 2
        centre.append(b + (outward - inward) / 2 * (1 if b > 0 else -1))
        half_widths.append((outward + inward) / 2)
    return Box(centre, half_widths)


def _median_magnitude(values: Scaled, above: int = 0) -> Fraction:
    """The lower median of the |values| whose numerators exceed `above` in magnitude; 0 if there are none."""
    sizes = sorted(size for size in map(abs, values.numerators) if size > above)
    return Fraction(sizes[(len(sizes) - 1) // 2] if sizes else 0, values.denominator)


def _clip(values: Scaled, limit: Fraction, weights: Scaled | None = None) -> Scaled:
    """Each value clipped to [-limit * weight, limit * weight]. A limit of zero means no clipping."""
    if not limit:
        return values
    multiples, below = weights or (np.ones(1, dtype=object), 1)
    factor = limit.denominator * below
    caps = multiples * (limit.numerator * values.denominator)
    return Scaled(np.maximum(np.minimum(values.numerators * factor, caps), -caps), values.denominator * factor)
