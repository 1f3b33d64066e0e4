"""Finds rows that are the sums of others, by the arithmetic alone."""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._base.inputs import Floats, Rows

SUM_TOLERANCE = 0.005
"""A total that was summed before its parts were rounded misses their sum by about this share."""

# With fewer other rows, one that happens to be their sum is too common to refuse, or even to note.
_LEAST_ROWS_TO_REFUSE, _LEAST_ROWS_TO_NOTE = 4, 2
# Columns whose rows hold the same shares of the sum, to within this, are proportional: one coincidence, not several.
_SAME_SHARES = 0.02
# A total may have this many other summaries beside it, such as a mean or the total of a part.
_MOST_OTHER_SUMMARIES = 2
# A subtotal is looked for within these, and then within ever more, rows of the last one.
_FIRST_WINDOW, _LARGEST_GROUP = 64, 4096


class Sums(NamedTuple):
    row: int
    """One that is a sum."""
    rows: Rows
    """All that are summaries."""
    may_be_chance: bool


def find_sums(columns: Sequence[Floats]) -> Sums | None:
    return _total_at_an_end(columns) or _subtotals(columns)


def _total_at_an_end(columns: Sequence[Floats]) -> Sums | None:
    """One of the last or first few rows, if in most columns it is the sum of all but those few."""
    count = len(columns[0])
    total_of = functools.cache(lambda place: _sum_of_present(columns[place]))
    for size in range(1, _MOST_OTHER_SUMMARIES + 2):
        others = count - size
        if others < (_LEAST_ROWS_TO_NOTE if size == 1 else _LEAST_ROWS_TO_REFUSE):
            break
        for rows in (np.arange(others, count), np.arange(size)):
            for row in rows.tolist():
                summed = _columns_summed_in(row, rows, columns, total_of)
                shares = [np.nan_to_num(np.delete(column, rows) / column[row]) for column in summed]
                is_one_coincidence = all(np.abs(share - shares[0]).sum() <= _SAME_SHARES for share in shares[1:])
                may_be_chance = is_one_coincidence or others < _LEAST_ROWS_TO_REFUSE
                if summed and (size == 1 or not may_be_chance):
                    return Sums(row, rows, may_be_chance)
    return None


def _columns_summed_in(
    row: int, apart: Rows, columns: Sequence[Floats], total_of: Callable[[int], float]
) -> list[Floats]:
    """Those in which the row is the sum of all but the rows apart; none unless they are all, or two and half."""
    filled = [place for place, column in enumerate(columns) if not np.isnan(column[row])]
    spare = len(filled) - min(len(filled), max(2, (len(filled) + 1) // 2))
    summed = []
    for place in filled:
        value, others = columns[place][row], total_of(place) - np.nansum(columns[place][apart])
        if value and abs(others - value) <= SUM_TOLERANCE * abs(value):
            summed.append(columns[place])
        elif (spare := spare - 1) < 0:
            return []
    return summed


def _sum_of_present(column: Floats) -> float:
    total = column.sum()
    return float(column.sum(where=~np.isnan(column)) if np.isnan(total) else total)


def _subtotals(columns: Sequence[Floats]) -> Sums | None:
    """If the whole table falls into groups, each with its sum in every column below it, or each with it above."""
    count = len(columns[0])
    for step in (1, -1):
        ends = _ends_of_groups([column[::step] for column in columns])
        if len(ends) > 1:
            rows = np.array(ends) if step == 1 else count - 1 - np.array(ends[::-1])
            return Sums(int(rows[0]), rows, may_be_chance=len(columns) < 2)
    return None


def _ends_of_groups(columns: Sequence[Floats]) -> list[int]:
    """The rows that close the groups, and any grand total after them. Empty unless they reach the table's end."""
    count, ends, start, window = len(columns[0]), [], 0, _FIRST_WINDOW
    while count - start > 1:
        block = np.nan_to_num(np.column_stack([column[start : start + window] for column in columns]))
        sums_before = np.cumsum(block, axis=0) - block
        agrees = (np.abs(sums_before - block) <= SUM_TOLERANCE * np.abs(block)) & (block != 0)
        is_sum = agrees.all(axis=1) & (np.arange(len(block)) >= _LEAST_ROWS_TO_NOTE)
        if is_sum.any():
            ends.append(start + int(np.argmax(is_sum)))
            start = ends[-1] + 1
        elif window < min(_LARGEST_GROUP, count - start):
            window *= 8
        else:
            return []
    if start == count:
        return ends
    is_grand_total = all(abs(np.nansum(c[ends]) - c[-1]) <= SUM_TOLERANCE * abs(c[-1]) for c in columns)
    return [*ends, start] if len(ends) > 1 and is_grand_total else []
