"""Shrinks a failing input."""

import time
from collections.abc import Callable, Iterator

from ..golden import Case

Table = list[tuple[str, ...]]


def shrink(case: Case, fails: Callable[[Case], bool], deadline: float) -> Case:
    """Drop rows, columns and digits for as long as the case still fails, until that time on the monotonic clock."""

    def as_case(table: Table) -> Case:
        return Case(case.id, case.routine, tuple(row[:-1] for row in table), tuple(row[-1] for row in table))

    best = [(*row, y) for row, y in zip(case.X, case.y, strict=True)]
    while True:
        for candidate in _simpler(best, case.routine):
            if time.monotonic() > deadline:
                return as_case(best)
            if fails(as_case(candidate)):
                best = candidate
                break
        else:
            return as_case(best)


def _simpler(table: Table, routine: str) -> Iterator[Table]:
    width = len(table[0])
    spare = len(table) - (1 if routine == "lwmed" else width)
    while spare > 0:
        for first in range(0, len(table), spare):
            yield table[:first] + table[first + spare :]
        spare //= 2
    for j in range(width - 1 if width > 3 else 0):
        yield [row[:j] + row[j + 1 :] for row in table]
    for digits in (1, 2, 4):
        shorter = [tuple(min(cell, f"{float(cell):.{digits}g}", key=len) for cell in row) for row in table]
        if shorter != table:
            yield shorter
