"""The one judge of "optimal", for `audit`, `check` and `verify`. docs/verification.md states its rule.

It compares the exact objective at the computed coefficients with the exact minimum. The excess is
- negligible: the answer is optimal;
- not negligible, but no more than rounding can cause: at this precision nobody can tell; or
- more than that: the answer is above the minimum.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from typing import Any

import numpy as np

from .. import mended
from .._base.inputs import to_fraction
from .._base.numerals import digits, percent
from ..classic._internal import DTYPES
from ..exact._internal import IntegerTable, Scaled, TableOptimum, difference, dot
from ._case import Case, Outcome

OPTIMAL, UNDECIDED, ABOVE = "optimal", "cannot tell at this precision", "above the minimum"
UNPROVED = "unproved"

# The share of the minimum that never matters. It is some hundred roundings in single precision; in double it also
# admits the usual stopping rules of other solvers.
TOLERANCE = {"single": Fraction(1, 10**5), "double": Fraction(1, 10**9), "exact": Fraction(0)}
# How far each coefficient of a correct program may be from the optimum's, in units in the last place. Rounding the
# optimum costs half a unit; the rest is for solving the basis by elimination in that precision.
UNITS_IN_THE_LAST_PLACE = 4
# The largest share of the minimum that is still called optimal when rounding explains it.
MOST_ROUNDING_CALLED_OPTIMAL = Fraction(1, 1000)
# A residual counts in the scale up to this multiple of the typical one. Without a limit, one wild y would make the
# minimum so large that any fit to the other rows passed.
OUTLIER_LIMIT = 1000
# Where most rows lie on the fit, the wild residual may be the typical one. So a residual also counts only up to this
# multiple of y's typical distance from its median.
LIMIT_IN_DISTANCES_OF_Y = 10
# Values of y that differ only in a double's last bits are ties, and say nothing of that distance.
_BITS_THAT_TELL_VALUES_APART = 49

_PLUS, _MINUS = Fraction(1), Fraction(-1)
_ENDINGS = {
    "cycle": "published code never stops",
    "unfinished": "published code runs on far too long",
    "not_finite": "published code prints NaN or infinity",
    "out_of_bounds": "published code indexes out of bounds",
}


@dataclass(frozen=True)
class Gap:
    """How far an answer is from the minimum, on one reading of the data."""

    objective: Fraction
    minimum: Fraction
    share: Fraction
    """The excess over the minimum; if that is zero, over the spread of y; if that is zero too, the excess itself."""

    @property
    def excess(self) -> Fraction:
        return self.objective - self.minimum

    def __str__(self) -> str:
        if not self.excess:
            return f"objective {digits(self.objective)} is exactly the minimum"
        share = percent(self.share)
        if not share.endswith("%"):
            share += " times it" if self.share > 1 else " of it"
        share = f" ({share})" if self.minimum else ""
        return (
            f"objective {digits(self.objective)} is {digits(self.excess, 3)}{share} "
            f"above the minimum {digits(self.minimum)}"
        )


@dataclass(frozen=True)
class Judgement(Gap):
    """The gap on the data as rounded to the precision, with the verdict."""

    as_written: Gap
    allowance: Fraction
    """The most by which a correct program of that precision may exceed the minimum."""
    verdict: str
    """OPTIMAL, UNDECIDED or ABOVE."""
    verdict_as_rounded: str
    """The verdict on the rounded data alone, which are all that the program saw."""
    reason: str
    """Why nobody can tell; empty for the other verdicts."""

    @property
    def optimal(self) -> bool:
        return self.verdict == OPTIMAL

    @property
    def shown_share(self) -> Fraction:
        """An answer may be undecided only for the data as written, and a summary must not show that as no excess."""
        return max(self.share, self.as_written.share) if self.verdict == UNDECIDED else self.share

    def __str__(self) -> str:
        return super().__str__() + (f"; {self.reason}" if self.reason else "")


@dataclass(frozen=True)
class MendedResult:
    """What a mended routine said, and what the judge makes of it."""

    status: str
    coef: Any
    iterations: int
    judgement: Judgement | None
    """None unless the coefficients are finite."""

    @property
    def verdict(self) -> str:
        """The judge's verdict on an answer that calls itself optimal; otherwise UNPROVED."""
        if self.status != OPTIMAL:
            return UNPROVED
        return self.judgement.verdict if self.judgement else ABOVE


class _Reading:
    """The data, either as written or as rounded, with the sizes that an excess is measured against."""

    def __init__(self, table: IntegerTable, precision: str, spread: Fraction | None, is_median: bool) -> None:
        self.table, self.precision, self.best = table, precision, table.optimum
        self._residuals = table.residuals(self.best.coef)
        self._spread = spread
        """Given if the data as written lie exactly on a plane, when the minimum is no measure of anything."""
        self._is_median = is_median
        """Then the table's y is each value times its weight, and its distances mean nothing."""

    @cached_property
    def scale(self) -> Fraction:
        """The minimum, less whatever may be a wild outlier. No offset in x or y changes it."""
        if self._spread is not None:
            return self._spread
        limits = [OUTLIER_LIMIT * _typical_size(self._residuals), LIMIT_IN_DISTANCES_OF_Y * self._distance_of_y]
        return _sum_up_to(min(filter(None, limits), default=Fraction(0)), self._residuals)

    @cached_property
    def _tame_minimum(self) -> Fraction:
        """The minimum, less only what is surely wild. A share of it is the error of a solver that stops early."""
        limit = OUTLIER_LIMIT * self._distance_of_y
        return _sum_up_to(limit, self._residuals) if limit else self.best.objective

    @cached_property
    def _distance_of_y(self) -> Fraction:
        if self._is_median:
            return Fraction(0)
        median, distances = _from_the_median(self.table.y)
        return _typical_size(distances, above=abs(median) >> _BITS_THAT_TELL_VALUES_APART)

    @cached_property
    def rounding(self) -> Fraction:
        """A bound on the excess of all coefficients within UNITS_IN_THE_LAST_PLACE of the optimum's.

        With the optimal dual d, the excess is sum(|r| - d r). A row adds to that only if its residual can reach
        zero, and then at most twice the distance by which it can pass zero.
        """
        if self.precision == "exact" or not self.best.basis:
            return Fraction(0)
        steps = [UNITS_IN_THE_LAST_PLACE * _unit_in_the_last_place(b, self.precision) for b in self.best.coef]
        moves, below = self.table.absolute_products(steps)
        # Elimination mixes the rows of the basis, so each of them may be off by as much as the largest.
        basis = list(self.best.basis)
        moves[basis] = moves[basis].max()
        residuals = self._residuals
        past_zero = difference(Scaled(moves, below), Scaled(np.abs(residuals.numerators), residuals.denominator))
        return 2 * Fraction(past_zero.numerators[past_zero.numerators > 0].sum(), past_zero.denominator)

    def gap(self, coef: Sequence[Any]) -> Gap:
        objective, minimum = self.table.objective(coef), self.best.objective
        measure = self._spread if self._spread is not None else minimum
        return Gap(objective, minimum, (objective - minimum) / (measure or 1))

    def allowance(self, tolerance: Fraction | None, is_copied: bool) -> Fraction:
        relative = self._negligible(tolerance)
        if tolerance is None:
            relative = max(relative, TOLERANCE[self.precision] * self._tame_minimum)
        return relative + (0 if is_copied else self.rounding)

    def _negligible(self, tolerance: Fraction | None) -> Fraction:
        usual = TOLERANCE[self.precision]
        if tolerance is None:
            return usual * self.scale
        return max(tolerance * self.best.objective, min(tolerance, usual) * self.scale)

    def verdict(self, gap: Gap, tolerance: Fraction | None, is_copied: bool) -> str:
        if gap.excess <= self._negligible(tolerance):
            return OPTIMAL
        if gap.excess > self.allowance(tolerance, is_copied):
            return ABOVE
        # With every y alike there is no other vertex that rounding could hide.
        is_small = gap.excess <= MOST_ROUNDING_CALLED_OPTIMAL * self.scale or self._spread == 0
        return OPTIMAL if is_small and not is_copied and gap.excess <= self._explained(tolerance) else UNDECIDED

    def _explained(self, tolerance: Fraction | None) -> Fraction:
        return self._negligible(tolerance) + self.rounding


class Judge:
    """Judges coefficients that a program of that precision computed for the case.

    The program sees the data as rounded, and its user means the data as written. An answer is optimal only if it
    is so for the data as written, and above the minimum only if it is so for both.
    """

    def __init__(self, case: Case, precision: str, tolerance: float | None = None) -> None:
        self._case, self._precision = case, precision
        self._tolerance = None if tolerance is None else Fraction(tolerance)
        written, rounded = case.table(), case.table(precision)
        spread, is_median = None, case.routine == "lwmed"
        if written.optimum.objective == 0:
            spread = Fraction(0) if is_median else _spread(written.y)
        self._written = _Reading(written, precision, spread, is_median)
        self._rounded = self._written if rounded is written else _Reading(rounded, precision, spread, is_median)

    @property
    def best(self) -> TableOptimum:
        """The optimum of the data as rounded to the precision."""
        return self._rounded.best

    @property
    def written(self) -> TableOptimum:
        """The optimum of the decimals as written."""
        return self._written.best

    def __call__(self, coef: Sequence[Any], is_copied: bool = False) -> Judgement:
        """`is_copied` says that the answer is one of the data's own numbers, so that no arithmetic rounded it."""
        as_rounded = self._rounded.gap(coef)
        as_written = as_rounded if self._written is self._rounded else self._written.gap(coef)
        on_rounded = self._rounded.verdict(as_rounded, self._tolerance, is_copied)
        on_written = self._written.verdict(as_written, self._tolerance, is_copied)
        allowance = self._rounded.allowance(self._tolerance, is_copied)
        verdict, reason = on_written, ""
        if on_written != OPTIMAL and not on_written == on_rounded == ABOVE:
            verdict = UNDECIDED
            if on_rounded == UNDECIDED:
                reason = f"rounding in {self._precision} precision can explain up to {digits(allowance, 2)}"
                if 2 * (scale := self._rounded.scale) < as_rounded.minimum:
                    reason += f", but all of the minimum except {digits(scale, 2)} comes from outliers"
            else:
                reason = f"but {self._precision} precision rounds the data, and on the data as written {as_written}"
        gap = as_rounded.objective, as_rounded.minimum, as_rounded.share
        return Judgement(*gap, as_written, allowance, verdict, on_rounded, reason)

    def median_row(self, row: int) -> Judgement:
        """Judges the row that a weighted median picked."""
        judgement = self((float(self._case.arrays(self._precision)[1][row]),), is_copied=True)
        # A row stands for its value as written too, and rounding that value is no fault of the program's.
        if judgement.verdict == UNDECIDED and self((self._case.y[row],), is_copied=True).optimal:
            return replace(judgement, verdict=OPTIMAL, reason="")
        return judgement

    def outcome(self, outcome: Outcome) -> Judgement | None:
        """Judges a run of the case's routine; None unless it stopped with finite coefficients."""
        if outcome.status != "stopped" or outcome.coef is None or outcome.basis is None:
            return None
        return self.median_row(outcome.basis[0]) if self._case.routine == "lwmed" else self(outcome.coef)

    def mended(self, run: mended.Run) -> MendedResult:
        """Judges a run of the mended routine, whatever its status."""
        judgement = None
        if np.isfinite(run.coef).all():
            judgement = self.median_row(run.basis[0]) if self._case.routine == "lwmed" else self(run.coef)
        return MendedResult(run.status, run.coef, run.iterations, judgement)


def verdict(status: str, judgement: Judgement | None) -> str:
    """A run's outcome in plain words. Only a run that stopped has a judgement."""
    if judgement is None:
        return _ENDINGS.get(status, f"published code {status}")
    return f"published code stops {ABOVE}" if judgement.verdict == ABOVE else judgement.verdict


def _unit_in_the_last_place(value: Fraction, precision: str) -> Fraction:
    """The spacing of the precision's numbers at that value."""
    limits = np.finfo(DTYPES[precision])
    exponent = limits.minexp
    if value:
        exponent = abs(value.numerator).bit_length() - value.denominator.bit_length()
        exponent -= abs(value) < Fraction(2) ** exponent
    return Fraction(2) ** (max(exponent, limits.minexp) - limits.nmant)


def _typical_size(values: Scaled, above: int = 0) -> Fraction:
    """The median size of those whose numerators are larger than that."""
    sizes = sorted(size for size in map(abs, values.numerators) if size > above)
    return Fraction(sizes[(len(sizes) - 1) // 2] if sizes else 0, values.denominator)


def _sum_up_to(limit: Fraction, values: Scaled) -> Fraction:
    """The sum of their sizes, each cut off at the limit."""
    largest = math.floor(limit * values.denominator)
    within = [size for size in map(abs, values.numerators) if size <= largest]
    return Fraction(sum(within), values.denominator) + limit * (len(values.numerators) - len(within))


def _from_the_median(y: Scaled) -> tuple[int, Scaled]:
    """The median's numerator, and each value less the median."""
    median = sorted(y.numerators)[len(y.numerators) // 2]
    return median, Scaled(np.array([value - median for value in y.numerators], object), y.denominator)


def _spread(y: Scaled) -> Fraction:
    """What the best constant leaves of y."""
    _, distances = _from_the_median(y)
    return _sum_up_to(OUTLIER_LIMIT * _typical_size(distances), distances)


def objective_at(design: list[list[Fraction]], y: list[Fraction], coef: Sequence[Any]) -> Fraction:
    point = [to_fraction(value) for value in coef]
    residuals = [value - dot(row, point) for row, value in zip(design, y, strict=True)]
    return dot(residuals, [_MINUS if value.numerator < 0 else _PLUS for value in residuals])
