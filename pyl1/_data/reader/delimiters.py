"""Infers the delimiter, by splitting a sample of lines with each candidate.

A tab, semicolon or bar wins if it gives most rows the same width. Otherwise the winner is the candidate, commas and
blanks included, under which the largest fraction of the cells are numbers, dates or missing values.
"""

import csv
from collections import Counter
from typing import NamedTuple

from .dates import is_date
from .numerals import is_measure, is_missing, is_number, tidy
from .records import split_cells

# The sample has this many lines from the start of the head. By judgement, like the next two.
_FIRST_LINES = 20
# It also has this many from the head's end, so that the rows outnumber pages of prose above them.
_LAST_LINES = 130
# Of a wide line only this many cells are examined, half from each end.
_CELLS_OF_A_LINE = 20
# Unlike commas and spaces, these seldom occur inside a cell.
_RARE_DELIMITERS = ("\t", ";", "|")


class _Split(NamedTuple):
    """The result of splitting the sample at one delimiter. Only lines that hold a number or a date count as rows."""

    width: int
    """The commonest number of cells in a row."""
    rows: int
    """The number of rows of that width."""
    other_rows: int
    """The number of rows of any other width."""
    fraction_of_values: float
    """In the rows of that width, the fraction of the cells that are numbers, dates or missing values."""
    has_gaps: bool
    """Whether any row of that width has an empty cell."""


def find_delimiter(lines: list[str], decimal: str | None) -> tuple[str | None, int]:
    """Return the delimiter and the number of columns that it gives. None stands for any run of spaces and tabs."""
    lines = [line for line in lines if line.strip() and not line.lstrip().startswith("# ")]
    lines = lines[:_FIRST_LINES] + lines[_FIRST_LINES:][-_LAST_LINES:]
    present = [delimiter for delimiter in _RARE_DELIMITERS if any(delimiter in line for line in lines)]
    splits: dict[str | None, _Split] = {delimiter: _split(lines, delimiter) for delimiter in present}
    if present == [";"] and splits[";"].width > 1 and 2 * splits[";"].rows > len(lines):
        return ";", splits[";"].width  # no other can win, and trying them on decimal commas is slow
    splits |= {delimiter: _split(lines, delimiter) for delimiter in (",", None)}
    most_rows = max(split.rows for split in splits.values())
    # Discard a delimiter that finds fewer than half as many rows as the best: it splits only a title or a footnote.
    splits = {found: split for found, split in splits.items() if split.width > 1 and 2 * split.rows >= most_rows}
    if (tabs := splits.get("\t")) and (tabs.other_rows or tabs.has_gaps) and _is_lined_up_with_tabs(lines):
        del splits["\t"]

    rare = [found for found in _RARE_DELIMITERS if found in splits and splits[found].rows > splits[found].other_rows]
    if rare:
        delimiter: str | None = rare[0]
    elif decimal == "," and None in splits:
        delimiter = None
    else:
        delimiter = max(splits, key=lambda found: splits[found].fraction_of_values, default=",")
    return delimiter, splits[delimiter].width if delimiter in splits else 1


def _split(lines: list[str], delimiter: str | None) -> _Split:
    try:
        whole_rows = list(split_cells(lines, delimiter))
    except csv.Error:
        whole_rows = []
    if 2 * len(whole_rows) < len(lines):  # a stray quotation mark has swallowed lines
        whole_rows = [[cell.strip('"') for cell in line.split(delimiter)] for line in lines]
    rows = []
    for whole in whole_rows:
        half = _CELLS_OF_A_LINE // 2
        cells = list(map(tidy, whole[:half] + whole[half:][-half:]))
        if any(values := [is_measure(cell) or is_date(cell) for cell in cells]):
            rows.append((len(whole), cells, values))
    width = commonest_width([(length, sum(values) / len(values)) for length, _, values in rows], delimiter)
    alike = [(cells, values) for length, cells, values in rows if length == width]
    is_value = [value or is_missing(cell) for cells, values in alike for cell, value in zip(cells, values, strict=True)]
    has_gaps = any("" in cells for cells, _ in alike)
    return _Split(width, len(alike), len(rows) - len(alike), sum(is_value) / max(len(is_value), 1), has_gaps)


def commonest_width(rows: list[tuple[int, float]], delimiter: str | None) -> int:
    """The width with most votes, from a pair (width, fraction of the cells that are numbers) for each row.

    A row has one vote. Blanks also split prose, so if they are the delimiter a row's vote is that fraction.
    """
    votes: Counter[int] = Counter()
    for width, fraction in rows:
        votes[width] += 1 if delimiter else fraction  # type: ignore[assignment]
    return max(votes, key=lambda width: (votes[width], width), default=0)


def _is_lined_up_with_tabs(lines: list[str]) -> bool:
    """Whether tabs merely align columns: the lines below the first have equally many words, the last all numbers."""
    rows = [line.split() for line in lines]
    return len({len(row) for row in rows[1:]}) == 1 and len(rows[0]) <= len(rows[-1]) and all(map(is_number, rows[-1]))
