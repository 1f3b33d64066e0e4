"""Shrinks a failing input, and makes sure that what is left fails by itself."""

import math
import time
from collections.abc import Callable, Iterator

from ..golden import Case
from ..golden._internal import EXTREME, InvalidCase, altered
from ._ports.port import RunningPort
from ._protocol import as_sent
from ._result import Result
from ._standard import Port, Standard

SECONDS_TO_SHRINK = 4.0
# A smaller input must keep a tenth of the harm, or this much: a bug that costs 30% is not shown by one that costs 1e-9.
_HARM_ENOUGH = 0.01


def find_smallest(standard: Standard, port: RunningPort, result: Result, ask: Port) -> None:
    """Fill in `shrunk` and `smallest`, or else `needs`. `ask` is the quickest way to the port's answers."""
    sent = result.case if isinstance(result.case, InvalidCase) else as_sent(result.case, standard.precision)
    is_slow = result.kind == "hang" and result.seconds >= SECONDS_TO_SHRINK  # no time to see even one more hang
    shrunk = sent if is_slow or sent is result.case else _smaller_failure(standard, port, result, sent, ask)
    result.shrunk = shrunk
    if result.kind == "hang" and shrunk is sent:
        return
    for case in dict.fromkeys((shrunk, sent)):
        if (again := standard.try_port(port.alone, case)).failed:
            result.shrunk, result.smallest = case, again
            return
    result.shrunk = sent
    result.needs = "it did not fail when it was run again by itself, so the port's answer may vary from run to run"


def _smaller_failure(standard: Standard, port: RunningPort, result: Result, case: Case, ask: Port) -> Case:
    deadline = port.limits.deadline = time.monotonic() + SECONDS_TO_SHRINK

    def fails_alike(smaller: Case) -> bool:
        if not standard.applies_to(smaller):
            return False
        found = standard.try_port(ask, smaller)
        return (
            (found.kind, found.symptom) == (result.kind, result.symptom)
            and found.harm >= min(result.harm / 10, _HARM_ENOUGH)
            and (standard.level != "optimal" or result.difficulty == EXTREME or found.difficulty != EXTREME)
            and time.monotonic() < deadline  # a run that the deadline cut short is no hang
        )

    try:
        return shrink(case, fails_alike, deadline, standard.precision)
    finally:
        port.limits.deadline = math.inf
        port.late_faults.clear()


def shrink(case: Case, fails: Callable[[Case], bool], deadline: float, precision: str) -> Case:
    """Drop rows, columns and digits for as long as the case still fails, until that time on the monotonic clock."""
    while True:
        for candidate in _simpler(case):
            if time.monotonic() > deadline:
                return case
            # The port sees the shortest spelling, and so must a replay.
            if (candidate := as_sent(candidate, precision)) != case and fails(candidate):
                case = candidate
                break
        else:
            return case


def _simpler(case: Case) -> Iterator[Case]:
    (rows, columns), is_published = case.shape, case.weights is None
    spare = rows - (1 if case.routine == "lwmed" else columns + is_published)
    while spare > 0:
        for first in range(0, rows, spare):
            parts = {name: getattr(case, name) for name in ("X", "y", "weights")}
            yield altered(case, **{name: one and one[:first] + one[first + spare :] for name, one in parts.items()})
        spare //= 2
    for j in reversed(range(columns if columns > 1 + is_published else 0)):
        yield altered(case, X=[row[:j] + row[j + 1 :] for row in case.X])
    if not is_published:
        yield altered(case, weights=None)
    for count in (1, 2, 4):
        X, y, weights = ([_cut(row, count) for row in case.X], _cut(case.y, count), _cut(case.weights or (), count))
        yield altered(case, X=X, y=y, weights=weights)
        yield from (altered(case, X=X), altered(case, y=y))


def _cut(cells: tuple[str, ...], digits: int) -> list[str]:
    """To so many significant digits, unless that would round the largest single up to infinity."""
    return [cell if abs(float(cell)) > 1e38 else f"{float(cell):.{digits}g}" for cell in cells]
