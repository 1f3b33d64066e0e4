"""Level optimal: the verdict on one answer. `golden`'s judge decides; this applies it to what a port printed."""

import math
import sys
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..golden import Case
from ..golden._internal import ABOVE, InvalidCase, Judge, Judgement
from ._claims import Claims
from ._own_data import is_own_data
from ._printed import printed_box
from ._protocol import Answer
from ._result import CANNOT_TELL, EXCESS, Result

_LARGEST = Fraction(sys.float_info.max)
# Rounding has made other data of a column if it moves a number by more than this fraction of the column's range.
_MOST_HARMLESS_ROUNDING = 1e-3


@dataclass(frozen=True)
class Optimality:
    precision: str
    tolerance: float | None = None
    decimals: int | None = None

    def result(self, case: Case, answer: Answer) -> Result:
        """The verdict on the coefficients, and then on whatever else the answer claims."""
        result, judge, judgement = self._of_coefficients(case, answer)
        if judge is None or judgement is None or result.failed:
            return result
        coef = coefficients(case, answer, self.precision)
        if found := Claims(case, self.precision, coef, judge, judgement, self.decimals).first_false(answer):
            result.kind, (result.flaw, result.message) = "wrong", found
        return result

    def of_coefficients(self, case: Case, answer: Answer) -> Result:
        return self._of_coefficients(case, answer)[0]

    def _of_coefficients(self, case: Case, answer: Answer) -> tuple[Result, Judge | None, Judgement | None]:
        coef, rows = answer.coef or (), len(case.y)
        row = answer.basis[0] if case.routine == "lwmed" and answer.basis else None
        is_finite = all(map(math.isfinite, coef))
        if isinstance(case, InvalidCase) and (case.tau not in ("0", "1") or not is_finite):
            # NaN is a refusal too. At a tau of 0 or 1 the loss still has a minimum, so an answer is judged.
            message = f"it answers with no complaint, though {case.flaw}" * is_finite
            return Result(case, "wrong" if message else "pass", message, answer=answer), None, None
        if row is not None and not 0 <= row < rows:
            return Result(case, "wrong", f"row {row + 1} is not among rows 1 to {rows}", answer=answer), None, None
        if row is None and not is_finite:
            return Result(case, "wrong", "a coefficient is NaN or infinite", answer=answer), None, None

        judge = Judge(case, self.precision, self.tolerance)
        judgement = judge(coef) if row is None else judge.median_row(row)
        kind, message = "wrong" if judgement.verdict == ABOVE else CANNOT_TELL, str(judgement)
        if judgement.optimal or (row is None and self._is_rounded_optimum(case, coef, judge, judgement)):
            kind = "pass"
        elif row is None and self.decimals is not None:
            kind, message = self._with_decimals(answer, self.decimals, judge, kind, message)
        excess = float(min(judgement.shown_share, _LARGEST))
        result = Result(case, kind, "" if kind == "pass" else message, answer=answer, excess=excess)
        result.flaw = EXCESS if kind == "wrong" else None
        return result, judge, judgement

    def _is_rounded_optimum(self, case: Case, coef: tuple[float, ...], judge: Judge, judgement: Judgement) -> bool:
        """No solver of that precision can do better. But a pass must not vouch for a user's data that it never saw."""
        if judgement.verdict == ABOVE or (is_own_data(case) and _is_changed_by_rounding(case, self.precision)):
            return False
        return judge.is_rounded_optimum(coef)

    def _with_decimals(self, answer: Answer, decimals: int, judge: Judge, kind: str, message: str) -> tuple[str, str]:
        box = printed_box(answer.printed, answer.coef or (), decimals, self.precision)
        if judge.holds_an_optimum(box):
            return "pass", ""
        message += f"; no optimum rounds to it at {decimals} decimal(s)"
        best = judge.best_within(box)
        if best is None or best.verdict == ABOVE:
            return kind, message
        if best.optimal and self.tolerance is not None:
            return "pass", ""
        return CANNOT_TELL, f"{message}, but a point within rounding of the minimum does"


def coefficients(case: Case, answer: Answer, precision: str) -> tuple[float, ...]:
    """A median's row stands for its value."""
    if case.routine == "lwmed" and answer.basis:
        return (float(case.arrays(precision)[1][answer.basis[0]]),)
    return answer.coef or ()


def _is_changed_by_rounding(case: Case, precision: str) -> bool:
    written, rounded = (np.column_stack(case.arrays(each)) for each in ("double", precision))
    with np.errstate(over="ignore"):
        ranges = np.ptp(written, axis=0)
    return bool(((np.abs(written - rounded) > _MOST_HARMLESS_ROUNDING * ranges) & (ranges > 0)).any())
