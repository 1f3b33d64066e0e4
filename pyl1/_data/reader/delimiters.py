"""Which delimiter a text has."""

import csv
from collections import Counter
from typing import NamedTuple

from .dates import is_date
from .numerals import is_measure, is_missing, is_number, tidy
from .records import split_cells

# Enough to outvote pages of prose above a short table, and few enough to be quick.
_FIRST_LINES, _LAST_LINES, _CELLS_OF_A_LINE = 20, 130, 20
# These seldom stand inside a cell, as commas and blanks do.
_PLAIN_DELIMITERS = ("\t", ";", "|")


class _Split(NamedTuple):
    """What one delimiter makes of the lines that hold a number."""

    width: int
    """The commonest."""
    rows: int
    """Of that width."""
    other_rows: int
    share_of_values: float
    """Of those rows' cells."""
    has_gaps: bool


def find_delimiter(lines: list[str], decimal: str | None) -> tuple[str | None, int]:
    """The one that splits most lines alike and yields numbers, and into how many cells. None is a run of blanks."""
    lines = [line for line in lines if line.strip() and not line.lstrip().startswith("# ")]
    lines = lines[:_FIRST_LINES] + lines[_FIRST_LINES:][-_LAST_LINES:]
    present = [delimiter for delimiter in _PLAIN_DELIMITERS if any(delimiter in line for line in lines)]
    splits: dict[str | None, _Split] = {delimiter: _split(lines, delimiter) for delimiter in present}
    if present == [";"] and splits[";"].width > 1 and 2 * splits[";"].rows > len(lines):
        return ";", splits[";"].width  # no other can win, and trying them on decimal commas is slow
    splits |= {delimiter: _split(lines, delimiter) for delimiter in (",", None)}
    most_rows = max(split.rows for split in splits.values())
    # One that splits only a title or a footnote is not the table's.
    splits = {found: split for found, split in splits.items() if split.width > 1 and 2 * split.rows >= most_rows}
    if (tabs := splits.get("\t")) and (tabs.other_rows or tabs.has_gaps) and _is_lined_up_with_tabs(lines):
        del splits["\t"]

    plain = [found for found in _PLAIN_DELIMITERS if found in splits and splits[found].rows > splits[found].other_rows]
    if plain:
        delimiter: str | None = plain[0]
    elif decimal == "," and None in splits:
        delimiter = None
    else:
        delimiter = max(splits, key=lambda found: splits[found].share_of_values, default=",")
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
    """Of (width, share of numbers) for each row. Blanks split prose too, so there a row counts by that share."""
    votes: Counter[int] = Counter()
    for width, share in rows:
        votes[width] += 1 if delimiter else share  # type: ignore[assignment]
    return max(votes, key=lambda width: (votes[width], width), default=0)


def _is_lined_up_with_tabs(lines: list[str]) -> bool:
    """Whether runs of tabs and blanks merely line the columns up, so that every row has as many words."""
    rows = [line.split() for line in lines]
    return len({len(row) for row in rows[1:]}) == 1 and len(rows[0]) <= len(rows[-1]) and all(map(is_number, rows[-1]))
