"""Finds unlabelled totals and subtotals: rows whose numbers are the sums of other rows.

Row t is taken for the sum of a set S of rows in column x if x[t] != 0 and

    |sum(x[i] for i in S) - x[t]| <= SUM_TOLERANCE * |x[t]|,

with missing values counted as 0. Two arrangements are tried: a grand total near the top or the bottom of the table,
and a table that consists wholly of groups, each with its subtotal. A grand total must agree in half the columns,
and a subtotal in all. Each search takes time linear in the rows. The caller refuses a file with totals, or only notes
them if they may be chance.
"""

import functools
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..._base.inputs import Floats, Rows

# The relative tolerance above. A printed total differs from the sum of its printed parts by their rounding errors.
# By judgement: it is the largest relative error of a number that is rounded to three significant digits.
SUM_TOLERANCE = 0.005

# A grand total of fewer rows than this arises by chance too often for the file to be refused. By judgement.
_LEAST_ROWS_TO_REFUSE = 4
# A sum has at least two terms; with one, the row would merely repeat another.
_LEAST_ROWS_TO_NOTE = 2
# A column's profile is x[S] / x[t]. Columns whose profiles differ by at most this in the 1-norm count as proportional,
# and so as one piece of evidence: if one of them sums by chance, all do. By judgement.
_PROFILE_TOLERANCE = 0.02
# How many other summary rows, such as a mean, may stand next to a grand total. By judgement.
_MOST_OTHER_SUMMARIES = 2
# A subtotal is sought within this many rows. Whenever that fails the window grows 8-fold, up to the next limit.
_FIRST_WINDOW = 64
# A limit on the rows of a group, so that a table without subtotals is dismissed quickly.
_LARGEST_GROUP = 4096


class Sums(NamedTuple):
    """The totals that were found."""

    row: int
    """The index of one row that is a sum, for the message."""
    rows: Rows
    """The indices of all the summary rows, that one included."""
    may_be_chance: bool
    """Whether the evidence is weak: one column; or, for a grand total, few rows or proportional columns."""


def find_sums(columns: Sequence[Floats]) -> Sums | None:
    """Return a grand total if there is one, or else the subtotals, or else None."""
    return _total_at_an_end(columns) or _subtotals(columns)


def _total_at_an_end(columns: Sequence[Floats]) -> Sums | None:
    """Find a row among the last or the first k that is the sum of the other n - k, for k = 1, 2, 3.

    For k > 1 there are more candidates to match by chance, so weak evidence is then discarded.
    """
    count = len(columns[0])
    total_of = functools.cache(lambda place: _sum_of_present(columns[place]))
    for size in range(1, _MOST_OTHER_SUMMARIES + 2):
        others = count - size
        if others < (_LEAST_ROWS_TO_NOTE if size == 1 else _LEAST_ROWS_TO_REFUSE):
            break
        for rows in (np.arange(others, count), np.arange(size)):
            for row in rows.tolist():
                summed = _columns_summed_in(row, rows, columns, total_of)
                profiles = [np.nan_to_num(np.delete(column, rows) / column[row]) for column in summed]
                are_proportional = all(np.abs(p - profiles[0]).sum() <= _PROFILE_TOLERANCE for p in profiles[1:])
                may_be_chance = are_proportional or others < _LEAST_ROWS_TO_REFUSE
                if summed and (size == 1 or not may_be_chance):
                    return Sums(row, rows, may_be_chance)
    return None


def _columns_summed_in(
    row: int, apart: Rows, columns: Sequence[Floats], total_of: Callable[[int], float]
) -> list[Floats]:
    """Return the columns in which `row` is the sum of all the rows that are not in `apart`.

    Of the m columns in which the row has a value, at least min(m, max(2, ceil(m / 2))) must agree; otherwise the list
    is empty. `total_of(j)` is the sum of the whole of column j.
    """
    filled = [place for place, column in enumerate(columns) if not np.isnan(column[row])]
    # How many of those columns may disagree.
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
    """Sum the values that are not NaN. Unlike np.nansum, this does not copy the column."""
    total = column.sum()
    return float(column.sum(where=~np.isnan(column)) if np.isnan(total) else total)


def _subtotals(columns: Sequence[Floats]) -> Sums | None:
    """Find a division of the whole table into two or more groups, with subtotals all below or all above them."""
    count = len(columns[0])
    for step in (1, -1):
        ends = _ends_of_groups([column[::step] for column in columns])
        if len(ends) > 1:
            rows = np.array(ends) if step == 1 else count - 1 - np.array(ends[::-1])
            return Sums(int(rows[0]), rows, may_be_chance=len(columns) < 2)
    return None


def _ends_of_groups(columns: Sequence[Floats]) -> list[int]:
    """Return the indices of the subtotals below each group, followed by that of any grand total.

    The search is greedy: a group ends at the first row that, in every column, is the sum of the rows since the last
    subtotal. The list is empty unless the groups cover the table.
    """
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
