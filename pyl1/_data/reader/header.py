"""Finds the first row and the line that names the columns, among titles, comments and units.

The first row is the first record that fits the table's `Shape`. The names are taken from the first of these that
exists: a line above it with a cell for each column, a first row of years, or a comment just above the rows.
"""

import re
from itertools import pairwise
from typing import NamedTuple

from ..._base.errors import InputError
from .notes import Notes, listed
from .numerals import is_missing, is_number, is_quantity, on_one_line
from .records import Record
from .request import Request
from .shape import Shape

# Up to this many lines that look like damaged rows, such as "Survey 2020", may turn out to be titles. By judgement.
_MOST_ROW_LIKE_TITLES = 10
# A header has at most a line of names, one of units, and one such as "Avg,Max" that data loggers add.
_MOST_HEADER_LINES = 3
# The numbers that may be years in a header. By judgement.
_YEARS = range(1800, 2201)
# The largest difference between neighbouring years in a header. By judgement.
_LONGEST_STEP_IN_YEARS = 25
# A comment with more words than this in one cell is prose, and not a header. By judgement.
_MOST_WORDS_OF_A_NAME = 3
_ONE_WORD_AND_UNIT = re.compile(r"[^\s,;]+( [(\[].*[)\]])?")
_BRACKETED = re.compile(r"[(\[].*[)\]]")
_UNIT_WORD = (
    r"[fpnu\u00b5\u03bcmcdhkMGT]?(?:m|g|s|[lL]|mol|M|A|V|W|Wh|J|N|Pa|Hz|K|eV|B|cal|bar|[oO]hm|\u03a9|t|U)|min|hr?s?|d|days?"
    r"|wk|weeks?|months?|yrs?|years?|sec|ft|in|mi|lbs?|oz|mph|rpm|ha|atm|psi|dB|IU|pp[mb]|mmHg|rad|\u00b0[CF]?"
    r"|(?i:deg(?:rees?)?[ _.]?[CF]?)|C|%|USD|EUR|GBP|[$\u20ac\u00a3\u00a5]|count|pcs"
)
# A product or quotient of units with powers, such as kg/m2.
_UNIT = re.compile(
    rf"(?:1/)?(?:{_UNIT_WORD})(?:\^?-?[1-3\u00b2\u00b3])?(?:[/*\u00b7 ](?:{_UNIT_WORD})\^?-?[1-3\u00b2\u00b3]?)*"
)


class Top(NamedTuple):
    """The header, and where the rows start."""

    start: int
    """The index of the first row among the records."""
    names: list[str] | None
    line: int | None = None
    """The number of the line that has the names."""
    last_line: int = 0
    """The number of the header's last line, if units may follow the names. Otherwise 0."""


def find_top(records: list[Record], shape: Shape, request: Request, notes: Notes) -> Top:
    """Find the header and the first row, and note every line that is skipped above them."""
    start = _first_row(records, shape)
    above = [record for record in records[:start] if not record.is_rule]
    top = Top(start, None) if request.header is False else _with_header(records, start, above, shape, request, notes)
    lines_of_header = {top.line, *range(top.line or 1, top.last_line + 1)}
    skipped = [record for record in records[: top.start] if record.line not in lines_of_header]
    if titles := [record.line for record in skipped if not record.is_comment]:
        notes.add(f"skipping the text above the table, on line(s) {listed(titles)}")
    if comments := [record.line for record in skipped if record.is_comment]:
        notes.add(f"skipping the comment(s) on line(s) {listed(comments)}")
    return top


def _first_row(records: list[Record], shape: Shape) -> int:
    """Return the index of the first row, or len(records) if there is none.

    A title can look like a damaged row. It is taken for a title if a header follows it before the first complete row.
    """
    start, row_like = None, 0
    for place, record in enumerate(records):
        if shape.may_be_row(record):
            start = place if start is None else start
            row_like += 1
            is_complete = shape.is_valid_row(record) and all(shape.numeric_cells(record))
            if is_complete or row_like > _MOST_ROW_LIKE_TITLES:
                break
        elif start is not None and not record.is_comment and _names_in(record, shape):
            start = None
    return len(records) if start is None else start


def _with_header(
    records: list[Record], start: int, above: list[Record], shape: Shape, request: Request, notes: Notes
) -> Top:
    """Find the names for the rows that begin at `start`. `above` holds the earlier records, without rules."""
    plain = [record for record in above if not record.is_comment and _names_in(record, shape)]
    # Above rows that have tabs, the header alone may have spaces.
    if not plain and above and not above[-1].is_comment and (split := shape.split_at_blanks(above[-1])) != above[-1]:
        plain = [split] if start < len(records) and split.last_line + 1 == records[start].line else []
    if plain:
        adjacent = _last_adjacent(plain)
        header = _choose_among(adjacent, shape, request)
        if below := [record.line for record in plain if record.line > header.line]:
            notes.add(f"taking line {header.line} for the columns' names; line(s) {listed(below)} only describe them")
        if start < len(records) and _is_row_of_years(records[start:], shape):
            line = records[start].line
            notes.add(f"line {line} is fitted as a row; if its years name the columns, give --skip-lines {line - 1}")
        return Top(start, _with_first_name(header, adjacent, shape, notes), header.line, plain[-1].line)
    if start == len(records):
        raise InputError("it holds no row of numbers")

    first, rows = records[start], records[start:]
    if _is_row_of_years(rows, shape) or _is_header_of_an_array(first, shape):
        if request.header is None:
            notes.add(f"taking the numbers on line {first.line} as the columns' names; --no-header fits them as a row")
        return Top(start + 1, first.cells, first.line)
    if comment := _comment_with_names(above, shape, request):
        notes.add(f"taking the columns' names from the comment on line {comment.line}; --no-header leaves them unnamed")
        return Top(start, _names_in(comment, shape), comment.line)
    if request.header:
        return Top(start + 1, first.cells, first.line)
    _require_no_damaged_header(records, start, shape)
    if _may_name_columns(rows, shape):
        notes.add(f"line {first.line} is fitted as a row; give --header if its numbers name the columns")
    return Top(start, None)


def _names_in(record: Record, shape: Shape) -> list[str] | None:
    """The names that a record would give the columns, or None if it has too many or too few cells."""
    if record.is_comment:
        return _names_in_comment(record, shape)
    cells = record.cells
    if len(cells) == shape.width + 1 and cells[0].endswith(":"):  # NIST writes "Data:  y  x"
        cells = cells[1:]
    # R leaves the column of row names out of the header. A lone name is told from a title by R's quotation marks.
    if len(cells) == shape.width - 1 == 1:
        return cells if record.is_quoted and shape.has_quoted_labels else None
    fits = len(cells) >= shape.width - 1 and not any(cells[shape.width :])
    # pandas and R give the column of row names an empty name, so their header for one series has one name.
    is_one_series = shape.width == len(cells) == 2 and cells[1] and not cells[0]
    return cells if fits and (sum(map(bool, cells)) >= min(shape.width, 2) or is_one_series) else None


def _names_in_comment(record: Record, shape: Shape) -> list[str] | None:
    """The names in a comment such as "# x y", or None unless it has one short name for each column."""
    cells = [record.cells[0].lstrip("# "), *record.cells[1:]]
    cells = cells if cells[0] else cells[1:]
    if shape.delimiter and len(cells) == shape.width > 1:
        return cells if all(0 < len(cell.split()) <= _MOST_WORDS_OF_A_NAME for cell in cells) else None
    # numpy.savetxt writes the header as it is given, whatever the delimiter.
    text = " ".join(cells)
    names = re.split(r" ?[,;\t] ?" if re.search(r"[,;\t]", text) else r" +(?![ (\[])", text)
    names = names if len(names) == shape.width else cells
    return names if len(names) == shape.width and all(map(_ONE_WORD_AND_UNIT.fullmatch, names)) else None


def _is_row_of_units(cells: list[str]) -> bool:
    """Whether at least two thirds of the filled cells are known units or stand in brackets."""
    is_unit = [bool(_BRACKETED.fullmatch(cell) or _UNIT.fullmatch(cell)) for cell in cells if cell not in ("", "-")]
    return bool(is_unit) and 3 * sum(is_unit) >= 2 * len(is_unit)


def _asked_for(request: Request) -> set[str]:
    """The column names in the user's options and formula, case-folded."""
    given = [request.y, request.weights, *(request.x or "").split(","), *re.findall(r"\w+", request.formula or "")]
    return {on_one_line(name).strip().casefold() for name in given if name and not name.strip().isdigit()}


def _last_with_a_given_name(candidates: list[Record], shape: Shape, request: Request) -> Record | None:
    """The last candidate that has a name which the user asked for, or None."""
    asked = _asked_for(request)
    named = [c for c in candidates if asked & {on_one_line(name).casefold() for name in _names_in(c, shape) or ()}]
    return named[-1] if named else None


def _last_adjacent(candidates: list[Record]) -> list[Record]:
    """The last few candidates with no line between them, which may together be the header."""
    adjacent = candidates[-1:]
    for record in reversed(candidates[-_MOST_HEADER_LINES:-1]):
        if record.last_line + 1 == adjacent[0].line:
            adjacent.insert(0, record)
    return adjacent


def _with_first_name(header: Record, adjacent: list[Record], shape: Shape, notes: Notes) -> list[str]:
    """The header's names. A first column that it leaves unnamed takes the word that an adjacent line has for it.

    Without a name that column would pass for the row labels of R or pandas, and be left out.
    """
    names, column = list(_names_in(header, shape) or ()), shape.numeric[0]
    for record in adjacent:
        cells = _names_in(record, shape) or []
        if len(names) < shape.width == sum(map(bool, cells)) and record.line > header.line:
            raise InputError(
                f"line {header.line} has {len(names)} name(s), but line {record.line} describes {shape.width} columns; "
                f"correct the header, or give --skip-lines {header.last_line}"
            )
        if min(len(names), len(cells)) >= shape.width and cells[column] and not any(names[: column + 1]):
            names[column] = cells[column]
            notes.add(f"column {column + 1} has no name on line {header.line}, so it takes that on line {record.line}")
    return names


def _choose_among(adjacent: list[Record], shape: Shape, request: Request) -> Record:
    """Choose the line of names.

    It is the last line, unless a line holds units, the last repeats a word, or only an earlier line has a name that
    the user asked for.
    """
    *upper, last = adjacent
    named = _last_with_a_given_name(adjacent, shape, request)
    if not upper or named is last:
        return last
    with_units = [names for names, units in pairwise(adjacent) if _is_row_of_units(units.cells) and units is not named]
    # A line that repeats a word, as "Avg,Avg" does, describes the columns and cannot name them.
    with_distinct_names = [record for record in upper if len(set(record.cells) - {""}) == shape.width]
    repeats_a_word = len(set(last.cells) - {""}) < sum(map(bool, last.cells))
    if with_units or (with_distinct_names and repeats_a_word):
        return with_units[0] if with_units else named or with_distinct_names[0]
    # Two lines that both look like names are ambiguous. A title has spaces, and a line of groups has empty cells.
    before = upper[-1]
    is_like_names = len(before.cells) == shape.width and all(cell and " " not in cell for cell in before.cells)
    if shape.delimiter and is_like_names and named in (None, before):
        word = next(filter(None, [*shape.numeric_cells(last), *last.cells]))
        raise InputError(
            f"line {last.line}: {word!r} is not a number, and line {before.line} already looks like "
            f"the header; correct it, or give --skip-lines {before.line} if that line is a title"
        )
    return named or last


def _comment_with_names(above: list[Record], shape: Shape, request: Request) -> Record | None:
    """The comment that names the columns: one with a name that was asked for, or that just above the rows or units."""
    comments = [record for record in above if record.is_comment and _names_in(record, shape)]
    if asked_for := _last_with_a_given_name(comments, shape, request):
        return asked_for
    if not comments or comments[-1] is not above[-1]:
        return None
    names = _names_in(comments[-1], shape) or []
    if len(comments) > 1 and comments[-2] is above[-2] and _is_row_of_units(names):
        return comments[-2]
    # Pass over a row that was commented out, and a setting such as "n = 5" or "Station: North".
    return None if any(is_number(name) or name == "=" or name.endswith(":") for name in names) else comments[-1]


def _years_in(cells: list[str]) -> list[int]:
    """The numbers among the cells, if all of them are years. Otherwise an empty list."""
    numbers = list(filter(is_number, cells))
    are_years = all(cell.isascii() and cell.isdigit() and len(cell) == 4 and int(cell) in _YEARS for cell in numbers)
    return list(map(int, numbers)) if are_years else []


def _are_years_in_order(cells: list[str]) -> bool:
    """Whether the numbers among the cells are years that rise, or fall, in steps of limited length."""
    years = _years_in(cells)
    steps = [later - earlier for earlier, later in pairwise(years)]
    is_one_way = all(step > 0 for step in steps) or all(step < 0 for step in steps)
    return bool(years) and is_one_way and all(abs(step) <= _LONGEST_STEP_IN_YEARS for step in steps)


def _is_row_of_years(rows: list[Record], shape: Shape) -> bool:
    """Whether the first row is a header of years in order, above columns that do not themselves hold years."""
    first, cells = rows[0], shape.numeric_cells(rows[0])
    has_words = not all(is_number(cell) or not cell for cell in cells)
    if len(first.cells) != shape.width or not _are_years_in_order(cells) or len(_years_in(cells)) + has_words < 2:
        return False
    others = [row.cells for row in rows[1:] if shape.is_valid_row(row)]
    columns = [[row[j] for row in others] for j in shape.numeric if is_number(first.cells[j])]
    return bool(others) and not any(2 * sum(bool(_years_in([cell])) for cell in c) >= len(c) for c in columns)


def _is_header_of_an_array(first: Record, shape: Shape) -> bool:
    """Whether the line is ",0,1,...", which pandas writes for a frame that was made from an array."""
    return shape.width > 1 and first.cells == ["", *map(str, range(shape.width - 1))]


def _may_name_columns(rows: list[Record], shape: Shape) -> bool:
    """Whether a first row of numbers could be a header: it counts 0, 1, 2, holds years, or alone starts empty."""
    cells = shape.numeric_cells(rows[0])
    counts = [[str(start + j) for j in range(len(cells))] for start in (0, 1)]
    is_counting = cells == counts[0] or (cells == counts[1] and len(cells) > 2)
    is_lone_year = len(cells) == 1 and not _years_in([cell for row in rows[1:2] for cell in shape.numeric_cells(row)])
    is_years = _are_years_in_order(cells) and (len(cells) > 1 or is_lone_year)
    return is_counting or is_years or (not rows[0].cells[0] and all(row.cells[0] for row in rows[1:]))


def _require_no_damaged_header(records: list[Record], start: int, shape: Shape) -> None:
    """Refuse a table without names whose first row has a word among its numbers, or has text directly above it."""
    first = records[start]
    cells = zip(shape.numeric, shape.numeric_cells(first), shape.holds_numbers(first), strict=False)
    for column, cell, is_value in cells:
        if not (is_value or is_missing(cell) or is_quantity(cell)):
            raise InputError(
                f"line {first.line}, column {column + 1}: {cell!r} stands beside numbers; "
                "give --header if that line names the columns"
            )
    if start and not (before := records[start - 1]).is_comment and before.last_line == first.line - 1:
        count = len(before.cells) if len(before.cells) != shape.width else sum(map(bool, before.cells))
        raise InputError(
            f"line {before.line} has {count} cell(s) but the rows have {shape.width}; "
            f"correct the header, or give --skip-lines {before.line} if it is a title"
        )
