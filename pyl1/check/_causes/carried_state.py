"""Finds failures that need an earlier case in the same process, as when a Fortran variable is saved."""

import bisect
import time
from collections.abc import Sequence

from ...golden import Case
from .._ports.port import RunningPort
from .._result import Result
from .._standard import Standard
from .cause import Cause

CARRIED_STATE = "state kept from one case of a batch to the next"
# Each trial starts a process. A few show whether there is state; after that they only add to the count.
_FEWEST_TRIED, _SECONDS_FOR_MORE = 3, 3.0


def look_for_carried_state(standard: Standard, port: RunningPort, failures: Sequence[Result]) -> Cause | None:
    """Run failures again alone, in that order. Fill in `earlier`, `needs` and `slips` of those that then pass."""
    suspects = [result for result in failures if port.history(result.case)]
    # To see a hang again takes the whole time limit.
    suspects = [result for result in suspects if result.kind != "hang"] or suspects[:1]
    carried, deadline, tried = list[Result](), time.monotonic() + _SECONDS_FOR_MORE, 0
    for result in suspects:
        if tried >= _FEWEST_TRIED and (not carried or time.monotonic() > deadline):
            break
        tried += 1
        if standard.try_port(port.alone, result.case).failed:
            continue
        result.earlier = _cases_that_spoil(standard, port, result.case)
        if result.earlier:
            result.slips = (CARRIED_STATE,)
            result.needs = f"it passes alone, and fails in a process that has answered {_named(result.earlier)}"
            carried.append(result)
        else:
            result.needs = "it did not fail when it was run again, so the port's answer may vary from run to run"
    if not carried:
        return None
    first = min(carried, key=lambda result: len(result.earlier))
    return Cause(
        CARRIED_STATE,
        f"{first.case.id} passes alone, but fails after {_named(first.earlier)}; so do {len(carried)} of the {tried} "
        "failures that were run again. Look for a static, global or saved variable. In Fortran, a variable that is "
        "given a value in its declaration is saved.",
    )


def _cases_that_spoil(standard: Standard, port: RunningPort, case: Case) -> tuple[Case, ...]:
    """One earlier case if that is enough, or else the shortest run of them that is. None if even all are not."""
    history = port.history(case)

    def fails_after(earlier: Sequence[Case]) -> bool:
        return standard.try_port(lambda one: port.after(earlier, one), case).failed

    if fails_after(history[-1:]):
        return (history[-1],)
    if not fails_after(history):
        return ()
    count = bisect.bisect_left(range(len(history)), True, lo=1, key=lambda count: fails_after(history[-count:]))
    return (history[-count],) if fails_after([history[-count]]) else tuple(history[-count:])


def _named(cases: Sequence[Case]) -> str:
    return cases[0].id if len(cases) == 1 else f"the {len(cases)} cases from {cases[0].id} to {cases[-1].id}"
