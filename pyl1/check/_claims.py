"""Checks what an answer claims besides its coefficients: an objective, a basis or a dual, as `pyl1.Fit` means them.

The claims were computed and printed in floating point, so each equality has a slack of three parts: a tolerance, a
bound on the rounding of the sums, and half a unit in the last digit that was printed.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

import numpy as np

from .._base.inputs import Floats
from .._base.numerals import digits
from ..classic._internal import DTYPES
from ..exact._internal import L1, MINIMAX, IntegerTable, Scaled, scaled
from ..golden import Case
from ..golden._internal import ABOVE, ROUTINES, Judge, Judgement, altered, bounded_run
from ._printed import as_decimals, printed_box, significant_half_widths
from ._protocol import Answer, PortError, is_chatter, read_numbers

OBJECTIVE, BASIS, DUAL = CLAIMS = ("objective", "basis", "dual")

# In double precision it is the feasibility tolerance of HiGHS and GLPK, which is a fraction of a number's size.
TOLERANCE = {"single": 1e-4, "double": 1e-7}
# A residual that is computed in floating point is off by up to so many epsilons of the sum of its terms' sizes. It
# allows for a dozen terms, and for the growth of errors in solving the basis.
_EPSILONS_OF_A_RESIDUAL = 16
# Without `decimals`, a short number such as 50000 may be exact. Its printing excuses no more of the minimum than this.
_MOST_UNDECLARED_PRINTING = Fraction(1, 1000)
_NO_ROW = -1


def claims_made(answer: Answer, case: Case) -> Iterator[str]:
    """Those that are checked."""
    if not all(map(is_chatter, answer.objective)):
        yield OBJECTIVE
    if not _is_withdrawn(answer, case):
        yield from [BASIS] * (answer.basis is not None and case.routine != "lwmed")
        yield from [DUAL] * bool(answer.dual and not is_chatter(answer.dual[0]))


def _is_withdrawn(answer: Answer, case: Case) -> bool:
    """With that status, the mended routines say that their basis and their dual failed their check."""
    return answer.status == "unproved" and case.routine in ROUTINES


class Claims:
    """For an answer whose coefficients are not wrong."""

    def __init__(
        self,
        case: Case,
        precision: str,
        coef: Sequence[float],
        judge: Judge,
        judgement: Judgement,
        decimals: int | None,
    ) -> None:
        self._case, self._precision, self._coef, self._decimals = case, precision, coef, decimals
        self._judge, self._judgement, self._table = judge, judgement, case.table(precision)
        self._tolerance = max(TOLERANCE[precision], judge.tolerance or 0)
        self._epsilon = float(np.finfo(DTYPES[precision]).eps)

    def first_false(self, answer: Answer) -> tuple[str, str] | None:
        """The claim's name, and what is wrong with it."""
        checks = {OBJECTIVE: self._objective_flaws(answer)}
        if not _is_withdrawn(answer, self._case):
            checks |= {BASIS: self._basis_flaws(answer), DUAL: self._dual_flaws(answer)}
        found = {name: flaw for name, flaws in checks.items() if (flaw := next(flaws, None))}
        return (next(iter(found)), "; ".join(found.values())) if found else None

    def is_objective(self, word: str, multiple: Fraction = Fraction(1)) -> bool:
        """Whether the printed number is that multiple of the objective."""
        (claimed,), (half_unit,) = self._read([word], OBJECTIVE)
        if not math.isfinite(claimed):
            return False
        judgement, rounding = self._judgement, (MINIMAX if self._table.loss.is_minimax else L1).of(*self._terms)
        slack = Fraction(TOLERANCE[self._precision]) * self._judge.measure + Fraction(half_unit) / multiple
        slack += Fraction(self._epsilon) * (
            _EPSILONS_OF_A_RESIDUAL * rounding + len(self._case.y) * judgement.objective
        )
        # It may be that of the coefficients before they were rounded, which is no less than the minimum.
        least = judgement.objective if self._judge.tolerance and self._decimals is None else judgement.minimum
        return least - slack <= Fraction(claimed) / multiple <= judgement.objective + slack

    def _objective_flaws(self, answer: Answer) -> Iterator[str]:
        for word in (word for word in answer.objective if not is_chatter(word)):
            try:
                if not self.is_objective(word):
                    claimed = self._read([word], OBJECTIVE)[0][0]
                    yield f"it claims the objective {claimed:.10g}, but that is {digits(self._judgement.objective)}"
            except PortError as error:
                yield error.message + ": it has a decimal comma" * ("," in word)

    def _basis_flaws(self, answer: Answer) -> Iterator[str]:
        if self._case.routine == "lwmed":  # the row was the answer, so the value is the claim
            if answer.basis and answer.coef and not self._is_a_median(answer.coef):
                yield f"its row is a median, but its 'coef', {answer.coef[0]:.10g}, is not"
            return
        if answer.basis is None:
            return
        table, count = self._table, len(self._case.y)
        rows = [row for row in answer.basis if row != _NO_ROW]  # 0 stands in the place of a dependent column
        if outside := [row for row in rows if not 0 <= row < count]:
            yield f"its basis names row {outside[0] + 1}, but the rows are 1 to {count}"
        residuals, slack = table.residuals(self._coef), self._residual_slack(answer, rows)
        level = self._judgement.objective if table.loss.is_minimax else Fraction(0)
        for row in rows:
            size = Fraction(abs(residuals.numerators[row]), residuals.denominator)
            if abs(size - level) > slack:
                yield f"row {row + 1} of its basis misses the fit by {digits(size, 4)}, not by {digits(level, 4)}"
        # Rounding can make or break a dependence, so either reading of the data will do.
        if all(one.rank_of(rows) < one.rank for one in (table, self._case.table())) and not self._is_the_listings(rows):
            yield f"its basis has {table.rank_of(rows)} independent row(s), and the fit needs {table.rank}"

    def _is_the_listings(self, rows: list[int]) -> bool:
        """On tied data the published code may end on dependent rows, and a faithful port must print those."""
        case = self._case
        return case.routine in ROUTINES and sorted(rows) == sorted(bounded_run(case, self._precision).basis)

    def _is_a_median(self, coef: Sequence[float]) -> bool:
        if len(coef) != 1 or not math.isfinite(coef[0]):
            return False
        (half_unit,) = significant_half_widths([Decimal(f"{coef[0]:g}")])
        is_its_value = abs(Fraction(coef[0]) - Fraction(self._coef[0])) <= max(half_unit, self._half_decimal)
        return is_its_value or self._judge(coef).verdict != ABOVE

    def _residual_slack(self, answer: Answer, rows: list[int]) -> Fraction:
        """Elimination mixes the rows of the basis, so each may be off by as much as the largest."""
        if not rows:
            return Fraction(0)
        numbers = as_decimals(answer.printed)
        half_widths = significant_half_widths(numbers) if numbers else [Fraction(0)] * len(self._coef)
        if self._decimals is not None:
            half_widths = list(printed_box(answer.printed, self._coef, self._decimals, self._precision).half_widths)
        moves, terms = self._table.absolute_products(half_widths), self._terms
        # For minimax, the level itself is a residual of any row.
        chosen = slice(None) if self._table.loss.is_minimax else rows
        printing, rounding = (MINIMAX.of(one.numerators[chosen], one.denominator) for one in (moves, terms))
        if self._decimals is None:
            printing = min(printing, _MOST_UNDECLARED_PRINTING * self._judge.measure / len(self._case.y))
        return self._judgement.allowance + 2 * (printing + _EPSILONS_OF_A_RESIDUAL * Fraction(self._epsilon) * rounding)

    def _dual_flaws(self, answer: Answer) -> Iterator[str]:
        if not answer.dual or is_chatter(answer.dual[0]):
            return
        try:
            dual, half_units = self._read(answer.dual, DUAL)
        except PortError as error:
            yield error.message
            return
        if len(dual) != len(self._case.y):
            yield f"its dual has {len(dual)} numbers, not one for each of the {len(self._case.y)} rows"
        elif not np.isfinite(dual).all():
            yield "a multiplier of its dual is NaN or infinite"
        # The mended LWMED gives each multiplier as a fraction of its row's weight.
        elif self._case.routine != "lwmed" or any(self._flaws_of(dual * self._weights, half_units * self._weights)):
            yield from self._flaws_of(dual, half_units)

    def _flaws_of(self, dual: Floats, half_units: Floats) -> Iterator[str]:
        """A dual d is within its bounds, has X'd = 0, and has d.y equal to the minimum."""
        loss, weights, table = self._table.loss, self._weights, self._unweighted
        total = np.max if loss.is_minimax else np.sum
        # The multipliers of the basis balance all the others, and so inherit the rounding of that sum.
        errors = half_units + _EPSILONS_OF_A_RESIDUAL * self._epsilon * total(weights)
        low, high = (float(slope) * weights for slope in loss.slopes)
        beyond = np.maximum(dual - high, low - dual) - self._tolerance * weights - errors
        if beyond.max() > 0:
            row = int(beyond.argmax())
            yield f"its dual is {dual[row]:g} in row {row + 1}, outside the bounds {low[row] + 0:g} to {high[row]:g}"
        has_weight = weights > 0
        used = (np.maximum(np.abs(dual) - errors, 0)[has_weight] / weights[has_weight]).sum()
        if loss.is_minimax and used > 1 + self._tolerance:
            yield f"its dual has sum(|d| / w) = {used:.6g}, which is more than 1"

        # The sums are exact from here on, since their terms may be beyond the range of a double.
        multipliers = scaled(dual)
        in_play = (dual != 0) | (not loss.is_minimax)
        slacks = scaled(
            self._tolerance * weights * in_play + half_units + (errors - half_units) * (dual != 0) / len(dual)
        )
        for j, column in enumerate(table.design.T):
            if abs(_dot(multipliers, column)) > _dot(slacks, np.abs(column)):
                product = _dot(multipliers, column) / table.denominators[j]
                yield f"its dual has the product {digits(product, 4)} with the design's column {j + 1}, not 0"
        # Since X'd = 0, d.y is d.r for any fit's residuals r. The optimum's are free of any offset in y.
        residuals = table.residuals(self._judge.best.coef)
        bound = _dot(multipliers, residuals.numerators) / residuals.denominator
        slack = _dot(scaled(half_units), np.abs(residuals.numerators)) / residuals.denominator
        slack += Fraction(self._tolerance) * self._judge.measure + self._judgement.allowance
        if abs(bound - self._judgement.minimum) > slack:
            yield f"its dual gives the bound {digits(bound)}, not the minimum {digits(self._judgement.minimum)}"

    def _read(self, words: Sequence[str], keyword: str) -> tuple[Floats, Floats]:
        """The numbers, and half a unit in the last place that each was printed to."""
        values, numbers = np.array(read_numbers(words, keyword, "double")), as_decimals(words)
        half_units = np.array(significant_half_widths(numbers) if numbers else np.zeros(len(words)), dtype=float)
        return values, np.maximum(half_units, float(self._half_decimal))

    @property
    def _half_decimal(self) -> Fraction:
        return Fraction(0) if self._decimals is None else Fraction(1, 2 * 10**self._decimals)

    @cached_property
    def _terms(self) -> Scaled:
        """For each row, the sum of the sizes of the terms x b. That is about |y| too, or else the residual is large."""
        return self._table.absolute_products(self._coef)

    @cached_property
    def _weights(self) -> Floats:
        case = self._case
        if case.routine == "lwmed":
            return np.abs(case.arrays(self._precision)[0][:, 0]).astype(float)
        return np.ones(len(case.y)) if case.weights is None else case.arguments(self._precision)[-1].astype(float)

    @cached_property
    def _unweighted(self) -> IntegerTable:
        case = self._case
        if case.routine == "lwmed":
            return altered(case, X=[["1"]] * len(case.y)).table(self._precision)
        return self._table if case.weights is None else altered(case, weights=None).table(self._precision)


def _dot(numbers: Scaled, whole_numbers: np.ndarray) -> Fraction:
    return Fraction(numbers.numerators.dot(whole_numbers), numbers.denominator)
