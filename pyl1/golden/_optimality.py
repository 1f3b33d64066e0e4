"""The one judge of "optimal", for `audit`, `check` and `verify`. docs/verification.md states its rule.

It computes, in rational arithmetic, the excess = objective(coef) - minimum, and compares that with two thresholds:

    negligible = TOLERANCE * scale
    allowance  = max(negligible, TOLERANCE * tame_measure) + rounding

`Reading` defines the sizes. Without outliers `scale` and `tame_measure` are both the minimum, and `rounding` bounds
the excess that errors of 4 units in the last place of the coefficients can cause. The verdict is

- OPTIMAL if excess <= negligible, or if excess <= negligible + rounding and is at most 0.1% of the scale;
- ABOVE if excess > allowance, which never holds for a correctly rounded optimum;
- UNDECIDED otherwise.

`_Rule` gives the special cases. `Judge` applies the rule to the data both as written and as rounded to the precision.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from .. import mended
from .._base.inputs import to_fraction
from .._base.numerals import digits, percent
from ..exact._internal import Box, TableOptimum, dot
from ._case import Case, Outcome
from ._reading import Reading, rounding_box

OPTIMAL, UNDECIDED, ABOVE = "optimal", "cannot tell at this precision", "above the minimum"
UNPROVED = "unproved"

# The default relative tolerance on the objective. Chosen by judgement: 1e-5 is about 84 eps in single precision, and
# 1e-9 is far above eps in double, so that it also admits the usual stopping rules of other solvers.
TOLERANCE = {"single": Fraction(1, 10**5), "double": Fraction(1, 10**9), "exact": Fraction(0)}
# An excess that rounding can explain is called optimal only up to this fraction of the scale. Chosen by judgement.
MOST_ROUNDING_CALLED_OPTIMAL = Fraction(1, 1000)

_PLUS, _MINUS = Fraction(1), Fraction(-1)
_ENDINGS = {
    "cycle": "published code never stops",
    "unfinished": "published code runs on far too long",
    "not_finite": "published code prints NaN or infinity",
    "out_of_bounds": "published code indexes out of bounds",
}


@dataclass(frozen=True)
class Gap:
    """An answer's objective beside the exact minimum, for the data either as written or as rounded."""

    objective: Fraction
    minimum: Fraction
    share: Fraction
    """The relative excess: (objective - minimum) / Reading.measure.size."""
    measure: str
    """The name of that divisor: "the minimum" or, if the minimum is zero or nearly so, a size of y."""

    @property
    def excess(self) -> Fraction:
        return self.objective - self.minimum

    def __str__(self) -> str:
        if not self.excess:
            return f"objective {digits(self.objective)} is exactly the minimum"
        share = percent(self.share)
        if self.measure != "the minimum":
            share += f" of {self.measure}"
        elif not share.endswith("%"):
            share += " times it" if self.share > 1 else " of it"
        return (
            f"objective {digits(self.objective)} is {digits(self.excess, 3)} ({share}) "
            f"above the minimum {digits(self.minimum)}"
        )


@dataclass(frozen=True)
class Judgement(Gap):
    """The gap on the data as rounded to the precision, with the verdict."""

    as_written: Gap
    allowance: Fraction
    """The largest excess, on the rounded data, that is not judged to be above the minimum."""
    verdict: str
    """OPTIMAL, UNDECIDED or ABOVE."""
    verdict_as_rounded: str
    """The verdict on the rounded data alone, which are all that the program saw."""
    reason: str
    """Why the verdict is UNDECIDED; empty for the other verdicts."""

    @property
    def optimal(self) -> bool:
        return self.verdict == OPTIMAL

    @property
    def shown_share(self) -> Fraction:
        """The relative excess for a summary to print.

        For an UNDECIDED answer it is the larger of those on the rounded and the written data, as the first may be zero.
        """
        return max(self.share, self.as_written.share) if self.verdict == UNDECIDED else self.share

    def __str__(self) -> str:
        return super().__str__() + (f"; {self.reason}" if self.reason else "")


@dataclass(frozen=True)
class MendedResult:
    """The result of a mended routine, with the judgement of its coefficients."""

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


class _Rule:
    """The thresholds and the verdict for one reading of the data. The module's docstring gives the usual formulas.

    `tolerance` is the user's relative tolerance, or None for the default of the precision. `is_copied` says that the
    answer is one of the data values, as a weighted median is. No arithmetic rounded it, so `rounding` counts as 0.
    """

    def __init__(self, reading: Reading, tolerance: Fraction | None, is_copied: bool) -> None:
        self._reading, self._tolerance, self._is_copied = reading, tolerance, is_copied
        self._default = TOLERANCE[reading.precision]
        if is_copied and reading.is_perfect:  # a data value fits exactly, so no excess is excused by default
            self._default = Fraction(0)

    @property
    def negligible(self) -> Fraction:
        """The excess up to which an answer is always optimal.

        It is default * scale; or with the user's tolerance T, max(T * measure, min(T, default) * scale).
        """
        reading = self._reading
        if self._tolerance is None:
            return self._default * reading.scale
        return max(self._tolerance * reading.measure.size, min(self._tolerance, self._default) * reading.scale)

    @property
    def allowance(self) -> Fraction:
        """The excess beyond which an answer is above the minimum.

        It is max(negligible, default * tame_measure) + rounding; or with the user's tolerance, negligible + rounding.
        """
        relative = self.negligible
        if self._tolerance is None:
            relative = max(relative, self._default * self._reading.tame_measure)
        return relative + (0 if self._is_copied else self._reading.rounding)

    def verdict(self, excess: Fraction) -> str:
        """OPTIMAL, UNDECIDED or ABOVE. For a nearly perfect fit, the 0.1% limit is a fraction of the measure."""
        if not excess or excess <= self.negligible:
            return OPTIMAL
        if excess > self.allowance:
            return ABOVE
        reading = self._reading
        is_small = excess <= MOST_ROUNDING_CALLED_OPTIMAL * (
            reading.measure.size if reading.is_nearly_perfect else reading.scale
        )
        is_explained = not self._is_copied and excess <= self.negligible + reading.rounding
        return OPTIMAL if is_small and is_explained else UNDECIDED


def _gap(reading: Reading, coef: Sequence[Any]) -> Gap:
    objective, minimum = reading.table.objective(coef), reading.best.objective
    return Gap(objective, minimum, (objective - minimum) / reading.measure.size, reading.measure.name)


class Judge:
    """Judges coefficients that a program of that precision computed for the case.

    The program sees the data rounded to its precision, but its user means the decimals as written. An answer is OPTIMAL
    only if it is so for the data as written, and ABOVE only if it is so for both. Any other is UNDECIDED.
    """

    def __init__(self, case: Case, precision: str, tolerance: float | None = None) -> None:
        self._case, self._precision, self.tolerance = case, precision, tolerance
        self._tolerance = None if tolerance is None else Fraction(tolerance)
        written, rounded, is_median = case.table(), case.table(precision), case.routine == "lwmed"
        self._written = self._rounded = Reading(written, precision, is_median)
        self._readings = [self._written]
        if rounded is not written:
            self._rounded = Reading(rounded, precision, is_median, self._written)
            self._readings.append(self._rounded)

    @property
    def best(self) -> TableOptimum:
        """The optimum of the data as rounded to the precision."""
        return self._rounded.best

    @property
    def written(self) -> TableOptimum:
        """The optimum of the decimals as written."""
        return self._written.best

    @property
    def measure(self) -> Fraction:
        """The divisor of a relative excess or tolerance: the minimum or, if that is nearly zero, a size of y."""
        return self._rounded.measure.size

    def __call__(self, coef: Sequence[Any], is_copied: bool = False) -> Judgement:
        """Judges the coefficients. `is_copied` says that they are data values, which no arithmetic has rounded."""
        as_rounded = _gap(self._rounded, coef)
        as_written = as_rounded if self._written is self._rounded else _gap(self._written, coef)
        rule = _Rule(self._rounded, self._tolerance, is_copied)
        on_rounded, allowance = rule.verdict(as_rounded.excess), rule.allowance
        on_written = _Rule(self._written, self._tolerance, is_copied).verdict(as_written.excess)
        verdict, reason = on_written, ""
        if on_written == on_rounded == ABOVE:
            # The allowance is computed at one optimum. If there are several, rounding another may cost more.
            if not is_copied and self.is_rounded_optimum(coef):
                verdict = on_rounded = UNDECIDED
                reason = f"but an optimum rounds to it in {self._precision} precision"
        elif on_written != OPTIMAL:
            verdict = UNDECIDED
            if on_rounded == UNDECIDED:
                reason = f"rounding in {self._precision} precision can explain up to {digits(allowance, 2)}"
                if 2 * (scale := self._rounded.scale) < as_rounded.minimum:
                    reason += f", but all of the minimum except {digits(scale, 2)} comes from outliers"
            else:
                reason = f"but {self._precision} precision rounds the data, and on the data as written {as_written}"
        gap = as_rounded.objective, as_rounded.minimum, as_rounded.share, as_rounded.measure
        return Judgement(*gap, as_written, allowance, verdict, on_rounded, reason)

    def is_rounded_optimum(self, coef: Sequence[Any]) -> bool:
        """Whether some optimum, of the data as written or as rounded, rounds to `coef` in the precision."""
        if self._precision == "exact":
            return False
        return self.holds_an_optimum(rounding_box(list(map(to_fraction, coef)), self._precision))

    def holds_an_optimum(self, box: Box) -> bool:
        """Whether the box of coefficients contains an optimum of the data as written or as rounded. This is exact."""
        points = ((reading, reading.best_within(box, Fraction(0))) for reading in self._readings)
        return any(point and reading.table.objective(point) == reading.best.objective for reading, point in points)

    def best_within(self, box: Box) -> Judgement | None:
        """Judges the point of the box with the least objective; None if `Reading.best_within` rules the box out."""
        point = self._rounded.best_within(box, _Rule(self._rounded, self._tolerance, False).allowance)
        return None if point is None else self(point)

    def median_row(self, row: int) -> Judgement:
        """Judges a weighted median that is given as the index of a row, by taking that row's y as the answer."""
        judgement = self((float(self._case.arrays(self._precision)[1][row]),), is_copied=True)
        # The index also names the row's y as written. If that is optimal, only the rounding of the input was in doubt.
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


def objective_at(design: list[list[Fraction]], y: list[Fraction], coef: Sequence[Any]) -> Fraction:
    """The exact L1 objective, sum(|y - design coef|)."""
    point = [to_fraction(value) for value in coef]
    residuals = [value - dot(row, point) for row, value in zip(design, y, strict=True)]
    return dot(residuals, [_MINUS if value.numerator < 0 else _PLUS for value in residuals])
