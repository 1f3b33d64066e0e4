"""What a port is held to, and how a miss is put into words."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from .._base.errors import InputError
from .._base.inputs import require_choice
from ..classic._numbers import DTYPES
from ..golden import Case, Outcome, Vector
from ..golden._case import PRECISIONS, ROUTINES, outcome_of, row_list, to_bits
from ..golden._optimality import Judge
from ._protocol import Answer, PortError, Steps
from ._report import Result

LEVELS = ("faithful", "optimal")
Port = Callable[[Case], Answer]


@dataclass(frozen=True)
class Standard:
    routine: str
    level: str
    precision: str
    tolerance: float | None = None

    def __post_init__(self) -> None:
        require_choice(self.routine, "routine", ROUTINES)
        require_choice(self.level, "level", LEVELS)
        require_choice(self.precision, "precision", PRECISIONS)
        if self.tolerance is not None and (self.level != "optimal" or not 0 <= self.tolerance < math.inf):
            raise InputError("a tolerance goes with level 'optimal', and must be finite and not negative")

    def reference(self, case: Case) -> Outcome:
        if isinstance(case, Vector):
            return case.listing[self.precision]
        return outcome_of(case.run(self.precision, trace="rows"))

    def applies_to(self, case: Case) -> bool:
        return self.level == "optimal" or self.reference(case).status == "stopped"

    def try_port(self, port: Port, case: Case) -> Result:
        try:
            answer = port(case)
            self._require_complete(case, answer)
        except PortError as error:
            parting = _parting(error.steps, self.reference(case)) if self.level == "faithful" else []
            return Result(case, error.kind, "; ".join([error.message, *parting]))
        if self.level == "optimal":
            miss = self._above_minimum(case, answer)
        else:
            miss = difference(answer, self.reference(case), self.routine, self.precision)
        return Result(case, "wrong" if miss else "pass", miss or "", answer=answer)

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
            count = len(case.X[0]) + 1 if keyword in ("coef", "basis") else 1
            if numbers is None:
                raise PortError("unreadable", f"the answer has no '{keyword}'")
            if len(numbers) != count:
                raise PortError("unreadable", f"'{keyword}' has {len(numbers)} numbers, not {count}")

    def _above_minimum(self, case: Case, answer: Answer) -> str | None:
        coef = answer.coef or ()
        if self.routine == "lwmed" and answer.basis:
            if not 0 <= answer.basis[0] < len(case.y):
                return f"row {answer.basis[0] + 1} is not among rows 1 to {len(case.y)}"
            coef = (float(case.arrays(self.precision)[1][answer.basis[0]]),)
        if not all(map(math.isfinite, coef)):
            return "a coefficient is NaN or infinite"
        judgement = Judge(case, self.precision, self.tolerance)(coef)
        return None if judgement.optimal else str(judgement)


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
        misses.append(_worst_coefficient(found, expected))
    return "; ".join([*_parting(answer.steps, reference), *misses]) if misses else None


def _parting(steps: Steps, reference: Outcome) -> list[str]:
    for iteration, rows in steps:
        known = reference.steps[iteration - 1] if 1 <= iteration <= len(reference.steps) else None
        if rows != known:
            listing = f"the listing has {row_list(known)}" if known else "the listing has no such iteration"
            return [f"parts from the listing at iteration {iteration}: rows {row_list(rows)}, but {listing}"]
    return []


def _worst_coefficient(found: np.ndarray, expected: np.ndarray) -> str:
    if len(found) != len(expected) or not np.isfinite(found).all():
        return "a coefficient is missing, NaN or infinite"
    gaps = [abs(_rank(mine) - _rank(theirs)) for mine, theirs in zip(found, expected, strict=True)]
    if not any(gaps):
        return (
            f"coefficient {int(np.argmax(np.signbit(found) != np.signbit(expected))) + 1} is a zero of the other sign"
        )
    j = gaps.index(max(gaps))
    return f"coefficient {j + 1} is {found[j]!s}, {gaps[j]:,} unit(s) in the last place from {expected[j]!s}"


def _rank(value: np.floating) -> int:
    """A float's place in the order of all floats of its width."""
    place = int(abs(value).view(f"u{value.itemsize}"))
    return -place if value < 0 else place
