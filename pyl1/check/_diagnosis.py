"""Finds the known slip that explains a port, by making each slip in the twin and comparing answers.

A slip must account for the cases that passed as well as for those that failed: on a small input, many slips give the
same wrong row by chance.
"""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

from ..golden import Case, Outcome
from ._protocol import Answer
from ._result import Result
from ._slipped_runs import slipped_outcomes
from ._slips import SLIPS, Slip
from ._standard import Standard, difference

# The twin is slow, so the work is bounded. Work is a case's cells times the listing's iterations on it.
_MOST_WORK_OF_A_CASE = 20_000
_WORK_FOR_ALL_SLIPS, _FEWEST_TRIED_ON_ALL_SLIPS, _MOST_TRIED_ON_ALL_SLIPS = 4_000, 3, 30
_WORK_FOR_A_SUSPECT, _MOST_SUSPECTS = 100_000, 8
# No slip of logic or rounding waits for cases larger than these to show.
_ROWS_OF_A_SMALL_CASE, _PREDICTORS_OF_A_SMALL_CASE, _ITERATIONS_OF_A_SMALL_CASE = 99, 5, 50

_UNANSWERED = ("crash", "hang")


class Explanation(NamedTuple):
    slip: str
    extent: str
    """A sentence on how much it explains."""
    rivals: list[str]
    """Other slips that explain just as much."""


def look_for_slips(standard: Standard, results: Sequence[Result]) -> None:
    """Fill in `slips`, `slips_ruled_out` and `is_examined`."""
    if not standard.follows_listing:
        return

    def work(result: Result) -> int:
        rows, columns = result.case.shape
        return rows * (columns + 1) * standard.iterations(result.case)

    def within(budget: int, chosen: list[Result], fewest: int) -> list[Result]:
        spent = 0
        return [one for place, one in enumerate(chosen) if (spent := spent + work(one)) <= budget or place < fewest]

    failures = [result for result in results if result.failed and not result.on_skip_list]
    for result in failures:
        result.is_examined = False
    failures = sorted((result for result in failures if work(result) <= _MOST_WORK_OF_A_CASE), key=work)
    first = within(_WORK_FOR_ALL_SLIPS, failures[:_MOST_TRIED_ON_ALL_SLIPS], _FEWEST_TRIED_ON_ALL_SLIPS)
    known = [slip for slip in SLIPS if standard.precision in slip.precisions and standard.routine in slip.routines]
    for result in first:
        _examine(standard, result, known)

    counts = Counter(name for result in first for name in result.slips)
    ranked = sorted(known, key=lambda slip: -counts[slip.name_in(standard.precision)])
    # One that explains under a quarter of these has no prospect of explaining half of all.
    suspects = [slip for slip in ranked if 4 * counts[slip.name_in(standard.precision)] >= max(len(first), 1)]
    if len(first) > _FEWEST_TRIED_ON_ALL_SLIPS * 2:  # with fewer, the ranking says little
        suspects = suspects[:_MOST_SUSPECTS]
    for result in within(_WORK_FOR_A_SUSPECT, failures[len(first) :], 0) if suspects else ():
        _examine(standard, result, suspects)
    passes = within(_WORK_FOR_A_SUSPECT, sorted((r for r in results if r.kind == "pass"), key=work), 0)
    for slip in suspects:
        _test_against_passes(standard, slip, passes, failures)


def _examine(standard: Standard, result: Result, slips: list[Slip]) -> None:
    fitting = [slip for slip in SLIPS if slip in slips and _fits(standard, slip, result)]
    result.slips, result.is_examined = tuple(slip.name_in(standard.precision) for slip in fitting), True


def _test_against_passes(standard: Standard, slip: Slip, passes: list[Result], failures: list[Result]) -> None:
    name = slip.name_in(standard.precision)
    margin = sum(name in result.slips for result in failures)
    for result in passes:
        if not _fits(standard, slip, result):
            result.slips_ruled_out += (name,)
            if not (margin := margin - 1):
                return  # it can no longer be named


def _fits(standard: Standard, slip: Slip, result: Result) -> bool:
    """Whether a port with that slip could have had this result."""
    outcomes = slipped_outcomes(slip, result.case, standard.precision, standard.listing(result.case))
    if result.answer is None:
        return result.kind in _UNANSWERED and not all(map(_is_an_answer, outcomes))
    if result.kind == "pass" and any(outcome.status == "out_of_bounds" for outcome in outcomes):
        return True  # what lies past an array is unknown, and may do no harm
    return any(_gives(standard, outcome, result.answer) for outcome in outcomes)


def _is_an_answer(outcome: Outcome) -> bool:
    return outcome.status in ("stopped", "not_finite")


def _gives(standard: Standard, outcome: Outcome, answer: Answer) -> bool:
    return _is_an_answer(outcome) and difference(answer, outcome, standard.routine, standard.precision) is None


def explanation(results: Sequence[Result]) -> Explanation | None:
    """The slip that explains over half of the wrong answers, or else of the crashes and hangs.

    Each passed case that the slip would have failed counts as one more that it does not explain.
    """
    failures = [result for result in results if result.failed]
    examined = [result for result in failures if result.is_examined]
    wrong = [result for result in examined if result.kind == "wrong"]
    unanswered = [result for result in examined if result.kind in _UNANSWERED]
    # A port that cannot even start crashes on the very cases on which a slip would, and on the rest too.
    if not any(result.answer for result in results) and not all(result.slips for result in unanswered):
        unanswered = []
    against = Counter(name for result in results for name in result.slips_ruled_out)
    merit = Counter(name for result in examined for name in result.slips)
    merit.subtract(against)
    for group, verb, noun in ((wrong, "gives", "wrong answers"), (unanswered, "fits", "crashes and hangs")):
        counts = Counter(name for result in group for name in result.slips)
        if names := [name for name, count in counts.items() if 2 * count > len(group) + against[name]]:
            best, *rivals = [name for name in names if merit[name] == max(merit[other] for other in names)]
            scope = " that are small enough to examine" if len(examined) < len(failures) else ""
            return Explanation(best, f"It {verb} {counts[best]} of the {len(group)} {noun}{scope}.", rivals)
    return None


def size_hint(standard: Standard, results: Sequence[Result]) -> str | None:
    """What to look for in a port that fails large cases alone."""

    def is_small(case: Case) -> bool:
        rows, columns = case.shape
        is_short = standard.level != "faithful" or standard.iterations(case) <= _ITERATIONS_OF_A_SMALL_CASE
        return rows <= _ROWS_OF_A_SMALL_CASE and columns <= _PREDICTORS_OF_A_SMALL_CASE and is_short

    failures = [result.case for result in results if result.failed]
    if not failures or any(map(is_small, failures)) or not any(is_small(result.case) for result in results):
        return None
    least = min(failures, key=lambda case: case.shape[0] * (case.shape[1] + 1))
    return (
        f"Only large or long cases fail; the smallest has {least.shape[0]:,} rows and {least.shape[1]} column(s). "
        "Look for an index or a counter of 8 or 16 bits, an array of fixed size, a cap on iterations, or start rows "
        "worked out in floating point."
    )
