"""Finds the known slip that explains a port, by making each slip in a twin and comparing answers bit for bit.

A slip must account for the cases that passed as well as for those that failed: on a small input, many slips give the
same wrong row by chance.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ... import mended
from ..._base.errors import InputError
from ...golden import Outcome
from .. import _mended
from .._protocol import Answer, PortError
from .._result import Result
from .._standard import Standard, difference
from .cause import Cause
from .listing_slips import SLIPS, Slip
from .mended_slips import MENDED_SLIPS, MendedSlip, in_the_other_precision, other_precision
from .slipped_runs import slipped_outcomes

# The twin is slow, so the work is bounded. Work is a case's cells times the reference's iterations on it.
_MOST_WORK_OF_A_CASE = 20_000
_WORK_FOR_ALL_SLIPS, _FEWEST_TRIED_ON_ALL_SLIPS, _MOST_TRIED_ON_ALL_SLIPS = 4_000, 3, 30
_WORK_FOR_A_SUSPECT, _MOST_SUSPECTS = 100_000, 8
# With a fused multiply-add in its accurate sums, the mended twin takes about so many times as long over a unit.
_COST_OF_THE_MENDED_TWIN = 8

_UNANSWERED = ("crash", "hang")


class _Suspect(NamedTuple):
    name: str
    fits: Callable[[Result], bool]
    """Whether a port with that slip could have had this result."""


def look_for_slips(standard: Standard, results: Sequence[Result]) -> None:
    """Fill in `slips`, `slips_ruled_out` and `is_examined`."""

    def work(result: Result) -> int:
        rows, columns = result.case.shape
        return rows * (columns + 1) * standard.iterations(result.case)

    def within(budget: int, chosen: list[Result], fewest: int) -> list[Result]:
        spent = 0
        return [one for place, one in enumerate(chosen) if (spent := spent + work(one)) <= budget or place < fewest]

    failures = [result for result in results if result.failed and not result.on_skip_list and not result.slips]
    for result in failures:
        result.is_examined = False
    failures = sorted((result for result in failures if work(result) <= _MOST_WORK_OF_A_CASE), key=work)
    first = within(_WORK_FOR_ALL_SLIPS, failures[:_MOST_TRIED_ON_ALL_SLIPS], _FEWEST_TRIED_ON_ALL_SLIPS)
    known = list(_known_slips(standard))
    for result in first:
        _examine(result, known)

    counts = Counter(name for result in first for name in result.slips)
    # One that explains under a quarter of these has no prospect of explaining half of all.
    suspects = [slip for slip in known if 4 * counts[slip.name] >= max(len(first), 1)]
    if len(first) > _FEWEST_TRIED_ON_ALL_SLIPS * 2:  # with fewer, the ranking says little
        likeliest = sorted(suspects, key=lambda slip: -counts[slip.name])[:_MOST_SUSPECTS]
        suspects = [slip for slip in suspects if slip in likeliest]
    budget = _WORK_FOR_A_SUSPECT // (_COST_OF_THE_MENDED_TWIN if standard.follows_mended else 1)
    for result in within(budget, failures[len(first) :], 0) if suspects else ():
        _examine(result, suspects)
    passes = within(budget, sorted((result for result in results if result.kind == "pass"), key=work), 0)
    for slip in suspects:
        _test_against_passes(slip, passes, failures)


def _known_slips(standard: Standard) -> Iterator[_Suspect]:
    routine, precision = standard.routine, standard.precision
    if standard.follows_mended:
        own = (slip for slip in MENDED_SLIPS if routine in slip.routines)
        yield from (_Suspect(slip.name_in(precision), partial(_fits_mended, standard, slip)) for slip in own)
        return
    for slip in SLIPS:
        if precision in slip.precisions and routine in slip.routines:
            yield _Suspect(slip.name_in(precision), partial(_fits, standard, slip))
    name = "a port of the mended routines, checked without --reference mended"
    yield _Suspect(name, partial(_is_mended, standard, False))
    yield _Suspect(f"{name} and --precision {other_precision(precision)}", partial(_is_mended, standard, True))


def _examine(result: Result, slips: list[_Suspect]) -> None:
    result.slips, result.is_examined = tuple(slip.name for slip in slips if slip.fits(result)), True


def _test_against_passes(slip: _Suspect, passes: list[Result], failures: list[Result]) -> None:
    margin = sum(slip.name in result.slips for result in failures)
    for result in passes:
        if not slip.fits(result):
            result.slips_ruled_out += (slip.name,)
            if not (margin := margin - 1):
                return  # it can no longer be named


def _fits(standard: Standard, slip: Slip, result: Result) -> bool:
    outcomes = slipped_outcomes(slip, result.case, standard.precision, standard.listing(result.case))
    if result.answer is None:
        # A cycle may end in a crash, as when a buffer of steps fills. An error that is raised never ends in a hang.
        endings = {"crash": ("raises", "out_of_bounds", "cycle"), "hang": ("out_of_bounds", "cycle")}
        return any(outcome.status in endings.get(result.kind, ()) for outcome in outcomes)
    if result.kind == "pass" and any(outcome.status == "out_of_bounds" for outcome in outcomes):
        return True  # what lies past an array is unknown, and may do no harm
    return any(_gives(standard, outcome, result.answer) for outcome in outcomes)


def _gives(standard: Standard, outcome: Outcome, answer: Answer) -> bool:
    is_an_answer = outcome.status in ("stopped", "not_finite")
    return is_an_answer and difference(answer, outcome, standard.routine, standard.precision) is None


def _fits_mended(standard: Standard, slip: MendedSlip, result: Result) -> bool:
    runs = slip.runs(result.case, standard.precision, standard.mended_run(result.case))
    if result.answer is None:
        return result.kind == "crash" and bool(slip.edits) and not runs
    # A slip outside the routines may touch the steps or leave them, and the listing's are of another form.
    return _is_one_of(standard, replace(result.answer, steps=()) if slip.around else result.answer, runs)


def _is_mended(standard: Standard, is_in_the_other_precision: bool, result: Result) -> bool:
    case, precision = result.case, standard.precision
    try:
        runs = (
            list(in_the_other_precision(case, precision)) if is_in_the_other_precision else [standard.mended_run(case)]
        )
    except InputError:  # the other precision cannot hold the data
        return False
    return result.answer is not None and _is_one_of(standard, result.answer, runs)


def _is_one_of(standard: Standard, answer: Answer, runs: Sequence[mended.Run]) -> bool:
    try:
        return any(_mended.difference(answer, run, standard.routine, standard.precision) is None for run in runs)
    except PortError:  # its dual is no list of numbers
        return False


def explanation(results: Sequence[Result]) -> Cause | None:
    """The slip that explains over half of the wrong answers, or else of the crashes and hangs.

    Each passed case that the slip would have failed counts as one more that it does not explain.
    """
    failures = [result for result in results if result.failed]
    examined = [result for result in failures if result.is_examined]
    wrong = [result for result in examined if result.kind == "wrong"]
    # A port that cannot even start fails on the very cases on which a slip would. Only an answer tells the two apart.
    unanswered = [result for result in examined if result.kind in _UNANSWERED] * any(one.answer for one in results)
    against = Counter(name for result in results for name in result.slips_ruled_out)
    merit = Counter(name for result in examined for name in result.slips)
    merit.subtract(against)
    for group, verb, noun in ((wrong, "gives", "wrong answers"), (unanswered, "fits", "crashes and hangs")):
        counts = Counter(name for result in group for name in result.slips)
        if names := [name for name, count in counts.items() if 2 * count > len(group) + against[name]]:
            best, *rivals = [name for name in names if merit[name] == max(merit[other] for other in names)]
            scope = " that are small enough to examine" if len(examined) < len(failures) else ""
            return Cause(best, f"It {verb} {counts[best]} of the {len(group)} {noun}{scope}.", rivals)
    return None
