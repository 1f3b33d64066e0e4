"""What a port is held to, and how a miss is put into words."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np

from .. import mended
from .._base.errors import InputError
from .._base.inputs import require_choice, whole_number
from ..classic._internal import DTYPES
from ..golden import Case, Outcome, Vector
from ..golden._internal import (
    ALL_ROUTINES,
    GENERAL_ROUTINES,
    PRECISIONS,
    InvalidCase,
    bounded_run,
    outcome_of,
    row_list,
    to_bits,
)
from . import _mended
from ._bits import worst_difference
from ._optimal import Optimality
from ._printed import MOST_DECIMALS
from ._protocol import Answer, PortError, Refusal, Steps, Unsupported, coefficient_count
from ._result import BITS, REFUSED, UNSUPPORTED, Result

LEVELS = ("faithful", "optimal")
REFERENCES = ("published", "mended")
Port = Callable[[Case], Answer]

# The mended routines end with three accurate passes over the data, which cost about this many iterations.
_ITERATIONS_FOR_THE_CHECK = 10


@dataclass(frozen=True)
class Standard:
    routine: str
    level: str
    precision: str
    tolerance: float | None = None
    reference: str = "published"
    decimals: int | None = None
    _outcomes: WeakKeyDictionary[Case, Outcome] = field(
        default_factory=WeakKeyDictionary, init=False, repr=False, compare=False
    )
    _mended_runs: WeakKeyDictionary[Case, mended.Run] = field(
        default_factory=WeakKeyDictionary, init=False, repr=False, compare=False
    )

    def __post_init__(self) -> None:
        require_choice(self.routine, "routine", ALL_ROUTINES)
        require_choice(self.level, "level", LEVELS)
        require_choice(self.precision, "precision", PRECISIONS)
        require_choice(self.reference, "reference", REFERENCES)
        if self.tolerance is not None and (self.level != "optimal" or not 0 <= self.tolerance < math.inf):
            raise InputError("a tolerance goes with level 'optimal', and must be finite and not negative")
        if self.routine in GENERAL_ROUTINES and (self.level, self.reference) != ("optimal", "published"):
            raise InputError(
                f"{self.routine} has no published or mended code to be faithful to; its level is 'optimal'"
            )
        if self.decimals is not None and self.level != "optimal":
            raise InputError("decimals goes with level 'optimal'; a faithful port must print every bit")
        if self.decimals is not None and whole_number(self.decimals, "decimals", 0) > MOST_DECIMALS:
            raise InputError(f"decimals may be at most {MOST_DECIMALS}")

    @property
    def optimality(self) -> Optimality:
        return Optimality(self.precision, self.tolerance, self.decimals)

    @property
    def follows_listing(self) -> bool:
        return self.level == "faithful" and self.reference == "published"

    @property
    def follows_mended(self) -> bool:
        return self.level == "faithful" and self.reference == "mended"

    def mended_run(self, case: Case) -> mended.Run:
        run = self._mended_runs.get(case)
        if run is None:
            run = self._mended_runs[case] = case.run_mended(self.precision, trace="rows")
        return run

    def listing(self, case: Case) -> Outcome:
        if isinstance(case, Vector):
            return case.listing[self.precision]
        outcome = self._outcomes.get(case)
        if outcome is None:
            outcome = self._outcomes[case] = outcome_of(bounded_run(case, self.precision))
        return outcome

    def applies_to(self, case: Case) -> bool:
        return not self.follows_listing or self.listing(case).status == "stopped"

    def iterations(self, case: Case) -> int:
        """How many iterations to allow a right port for."""
        if self.follows_listing:
            return self.listing(case).iterations or 1
        if self.follows_mended:
            return self.mended_run(case).iterations + _ITERATIONS_FOR_THE_CHECK
        # Any method will do at this level. The listing's takes up to some 3 m^2 iterations for m coefficients, and
        # other simplex methods a few times m log(rows).
        rows, columns = case.shape
        return 3 * (columns + 1) * (columns + 1 + rows.bit_length())

    def try_port(self, port: Port, case: Case) -> Result:
        started, answer = time.monotonic(), None
        try:
            answer = port(case)
            if answer.is_refusal:
                raise Refusal("wrong", f"refused ({answer.complaint})" if answer.complaint else "refused")
            if answer.is_unsupported:
                raise Unsupported("wrong", "unsupported")
            self._require_complete(case, answer)
        except PortError as error:
            seconds = time.monotonic() - started
            result = self._unanswered(case, error)
            if self.level == "optimal" and answer and answer.coef:  # too many coefficients may be an added intercept
                result.answer = answer
        else:
            seconds = time.monotonic() - started
            result = self.optimality.result(case, answer) if self.level == "optimal" else self._compared(case, answer)
        result.seconds = seconds
        return result

    def _unanswered(self, case: Case, error: PortError) -> Result:
        remarks = []
        if self.follows_listing:
            remarks = _parting(error.steps, self.listing(case))
        elif self.follows_mended:
            remarks = _mended.parting(error.steps, self.mended_run(case))
        if isinstance(error, Unsupported) and self.level == "optimal":
            return Result(case, UNSUPPORTED, error.message)
        if isinstance(error, Refusal) and isinstance(case, InvalidCase):
            return Result(case, "pass", "")
        if isinstance(error, Refusal):
            if self.level == "optimal" and (reason := self._reason_to_refuse(case)):
                return Result(case, REFUSED, reason)
            if error.kind == "wrong":
                remarks = ["the listing answers this input" if self.follows_listing else "this input has an answer"]
        return Result(case, error.kind, "; ".join([error.message, *remarks]), slips=(error.slip,) if error.slip else ())

    def _reason_to_refuse(self, case: Case) -> str | None:
        """Why the data do not determine the coefficients, if so: some change to them then moves no fitted value.

        The rank is exact, so a design that is merely ill-conditioned has an answer. So has one whose optimum is not
        unique, since its optimal set is bounded. Rounding can make or break a dependence, so either reading counts.
        """
        tables = (case.table(reading) for reading in (self.precision, "exact"))
        if all(table.rank == table.design.shape[1] for table in tables):
            return None
        if self.routine == "lwmed" or not any(map(float, case.weights or "1")):
            return "all weights are zero"
        return "the columns are linearly dependent"

    def _require_complete(self, case: Case, answer: Answer) -> None:
        if self.routine == "lwmed":
            # Any solver may answer with the median's value where a row is not insisted on.
            needed = {"row": answer.basis or (answer.coef if self.level == "optimal" else None)}
        elif self.level == "optimal":
            needed = {"coef": answer.coef}
        else:
            counted = None if answer.iterations is None else (answer.iterations,)
            needed = {"coef": answer.coef, "basis": answer.basis, "iterations": counted}
        for keyword, numbers in needed.items():
            count = coefficient_count(case) if keyword in ("coef", "basis") else 1
            if numbers is None:
                complaint = f"; standard error ends: {answer.complaint}" if answer.complaint else ""
                raise PortError("unreadable", f"the answer has no '{keyword}'{complaint}")
            may_be_short = keyword == "basis" and self.follows_mended  # a dependent column has no row
            if len(numbers) != count and not (may_be_short and len(numbers) < count):
                raise PortError("unreadable", f"'{keyword}' has {len(numbers)} numbers, not {count}")

    def _compared(self, case: Case, answer: Answer) -> Result:
        if self.follows_listing:
            miss = difference(answer, self.listing(case), self.routine, self.precision)
        else:
            try:
                miss = _mended.difference(answer, self.mended_run(case), self.routine, self.precision)
            except PortError as error:  # the dual is read only here
                return Result(case, error.kind, error.message)
        return Result(case, "wrong" if miss else "pass", miss or "", answer=answer, flaw=BITS if miss else None)


def difference(answer: Answer, reference: Outcome, routine: str, precision: str) -> str | None:
    """How an answer differs from the listing's, or None. Steps only explain a difference; they never make one."""
    basis, expected_basis = row_list(answer.basis or ()), row_list(reference.basis or ())
    if routine == "lwmed":
        return None if basis == expected_basis else f"row {basis}, but the listing picks row {expected_basis}"
    misses = []
    if basis != expected_basis:
        misses.append(f"basis {basis}, but the listing has {expected_basis}")
    if answer.iterations != reference.iterations:
        misses.append(f"{answer.iterations} iterations, but the listing takes {reference.iterations}")
    found, expected = (np.array(coef or (), dtype=DTYPES[precision]) for coef in (answer.coef, reference.coef))
    if to_bits(found) != reference.bits:
        misses.append(worst_difference(found, expected))
    return "; ".join([*_parting(answer.steps, reference), *misses]) if misses else None


def _parting(steps: Steps, reference: Outcome) -> list[str]:
    for iteration, rows in steps:
        known = reference.steps[iteration - 1] if 1 <= iteration <= len(reference.steps) else None
        if rows != known:
            listing = f"the listing has {row_list(known)}" if known else "the listing has no such iteration"
            return [f"parts from the listing at iteration {iteration}: rows {row_list(rows)}, but {listing}"]
    return []
