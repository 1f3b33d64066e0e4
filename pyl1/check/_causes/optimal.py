"""Names the slips of a solver that is held to the minimum, by testing each of `solver_slips` on its answers.

Each answer that bears on a slip is evidence for it or against it. That includes the answers that passed: on a small
case, two problems often share an optimum by chance.
"""

import itertools
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ...golden._internal import ORDINARY, InvalidCase
from .._result import Result
from .._standard import Standard
from .cause import Cause
from .solver_slips import SolverSlip, solver_slips

# Most tests solve another problem exactly, so the work is bounded.
_MOST_CELLS, _MOST_WEIGHED, _MOST_LABELLED = 2000, 20, 400
# A slip is named if the answers for it are more than this many times those against it.
_ODDS = 2
# It is dropped once those against it lead by so many.
_HOPELESS_LEAD = 6


class _Evidence(NamedTuple):
    slip: SolverSlip
    support: list[Result]
    against: int

    @property
    def is_enough(self) -> bool:
        return len(self.support) >= self.slip.least_support and len(self.support) > _ODDS * self.against

    @property
    def merit(self) -> tuple[float, int]:
        return len(self.support) / (len(self.support) + self.against), len(self.support)


def name_slips(standard: Standard, results: Sequence[Result]) -> list[Cause]:
    """Fill in `slips`. The slip that explains the most failures comes first."""
    usable = [result for result in results if result.answer and _is_examinable(result)]
    failures, passes = [one for one in usable if one.failed], [one for one in usable if one.kind == "pass"]
    unexplained = [result for result in failures if not result.slips]
    named: list[tuple[int, Cause]] = []
    for tier in solver_slips(standard.optimality, usable) if unexplained else ():
        weighed = [_weigh(slip, unexplained, passes) for slip in tier]
        while found := [evidence for evidence in weighed if evidence.is_enough]:
            best = max(found, key=lambda evidence: evidence.merit)
            rivals = [one.slip.name for one in found if one is not best and one.support == best.support]
            explained = [result for result in unexplained[:_MOST_LABELLED] if best.slip.fits(result)]
            for result in explained:
                result.slips = (best.slip.name,)
            unexplained = [result for result in unexplained if not result.slips]
            total = sum(result.failed for result in results)
            extent = f"It explains {len(explained)} of the {total} failures. {best.slip.advice}".strip()
            named.append((len(explained), Cause(best.slip.name, extent, rivals)))
            weighed = [_weigh(one.slip, unexplained, passes) for one in found if one is not best]
    return [cause for _, cause in sorted(named, key=lambda entry: -entry[0])]


def _is_examinable(result: Result) -> bool:
    rows, columns = result.case.shape
    return rows * columns <= _MOST_CELLS and not result.on_skip_list and not isinstance(result.case, InvalidCase)


def _weigh(slip: SolverSlip, failures: list[Result], passes: list[Result]) -> _Evidence:
    """On extreme data a solver has faults of its own, so the evidence is from ordinary data if any of that fails."""
    if any(result.difficulty == ORDINARY for result in failures):
        failures, passes = ([one for one in group if one.difficulty == ORDINARY] for group in (failures, passes))
    support, against = [], 0
    for result, fits in _telling(slip.fits, _mixed(failures)):
        support += [result] * fits
        against += not fits
        if against - len(support) >= _HOPELESS_LEAD:
            break
    for _, fits in _telling(slip.fits, _mixed(passes)) if len(support) > _ODDS * against else ():
        against += not fits
    return _Evidence(slip, support, against)


def _mixed(results: list[Result]) -> list[Result]:
    """Cases of one kind stand together, and a sample must not be of one kind."""
    step = max(1, len(results) // _MOST_WEIGHED)
    return [result for first in range(step) for result in results[first::step]]


def _telling(fits: Callable[[Result], bool | None], results: Iterable[Result]) -> Iterable[tuple[Result, bool]]:
    found = ((result, verdict) for result in results if (verdict := fits(result)) is not None)
    return itertools.islice(found, _MOST_WEIGHED)
