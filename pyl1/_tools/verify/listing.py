"""What `verify --listing` learns of a listing besides its answers to the cases: its text, and what it prints."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ...check._internal import shrink
from ...golden import Case
from ...golden._internal import bounded_run, outcome_of
from ..equivalence import Bounds, Difference, prove_equivalence
from ..listing import Change, CompileError, Listing, PrintedRun, changes, printed_runs
from .cross_check import CrossCheck, Verification

# A changed listing that passes every case gets this much of the proof. It takes a few seconds.
QUICK_BOUNDS = Bounds(rows=5, iterations=5)
_SECONDS_TO_SHRINK = 3.0


class SmallestInput(NamedTuple):
    case: Case
    precision: str
    difference: str


@dataclass(frozen=True)
class ListingReview:
    changes: list[Change]
    printed: list[PrintedRun]
    smallest: SmallestInput | None = None
    difference: Difference | None = None
    """What the proof found, if it was tried."""
    why_unproved: str | None = None
    """If no input shows a change, and yet it is not proved harmless."""
    is_proved_harmless: bool = False

    @property
    def disagreements(self) -> list[str]:
        found = [
            f"{run.program} as printed, with N={run.rows}: it prints {run.printed!r}, not {run.expected!r}"
            for run in self.printed
            if not run.agrees
        ]
        if self.difference and self.difference.numbers:
            found.append(f"{self.difference.routine} on symbols: {self.difference.what} differs")
        return found + ([self.why_unproved] if self.why_unproved else [])


def review_listing(listing: Listing, result: Verification) -> ListingReview:
    changed = list(changes(listing.statements))
    if result.cut_short:  # it has failed by hanging, and each further run would wait as long
        return ListingReview(changed, [])
    printed, smallest = list(printed_runs(listing.statements)), _smallest_input(listing, result.findings)
    if not changed or smallest or not all(run.agrees for run in printed):
        return ListingReview(changed, printed, smallest)
    # No case shows the change. It may be harmless, or strike only on one value.
    if why := why_outside_the_proof(changed):
        return ListingReview(changed, printed, why_unproved=why)
    try:
        found = prove_equivalence(listing.statements, QUICK_BOUNDS).difference
    except CompileError as error:
        return ListingReview(changed, printed, why_unproved=str(error))
    why = "its operations are not those of pyl1" if found and not found.numbers else None
    return ListingReview(changed, printed, difference=found, why_unproved=why, is_proved_harmless=found is None)


def why_outside_the_proof(changed: Sequence[Change]) -> str | None:
    lines = (change.line for change in changed if change.bears_on_io)
    return next((f"line {line} bears on what is read or printed, which the proof leaves out" for line in lines), None)


def _smallest_input(listing: Listing, findings: Sequence[CrossCheck]) -> SmallestInput | None:
    def difference(case: Case, precision: str) -> str | None:
        ours = bounded_run(case, precision)
        if ours.status == "unfinished":
            return None
        return listing.run(case, precision, least_budget=2 * ours.iterations).difference(outcome_of(ours))

    differing = [
        (finding.case, precision)
        for finding in findings
        for precision, outcomes in finding.outcomes.items()
        if "listing" in outcomes and len(outcomes) > 1 and outcomes["listing"].difference(next(iter(outcomes.values())))
    ]
    if not differing:
        return None
    case, precision = min(differing, key=lambda pair: pair[0].shape[0] * (pair[0].shape[1] + 1))
    case = shrink(case, lambda one: bool(difference(one, precision)), time.monotonic() + _SECONDS_TO_SHRINK, precision)
    return SmallestInput(case, precision, difference(case, precision) or "it does not differ on every run")
