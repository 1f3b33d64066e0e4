"""Finds the table in a file: its header, its first and last rows, and which columns are wanted."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass

from ..._base.errors import InputError
from .numerals import is_missing, is_number, is_quantity
from .port_input import PortInput
from .request import MOST_COLUMNS, Request
from .sources import SAMPLE_LINES, Record, Source

_SUMMARY = re.compile(r"(grand |sub)?(totals?|sum|summe|gesamt|mean|average|median)\b:?", re.I)


@dataclass(frozen=True)
class Layout:
    names: list[str]
    """One for each column; empty where the header gives none."""
    has_header: bool
    first: int
    last: int
    """The data are source.lines[first:last]."""
    numeric: list[int]
    text: list[int]
    sample: list[Record]

    def label(self, column: int) -> str:
        return self.names[column] or f"column{column + 1}"

    def place(self, line: int, column: int) -> str:
        return f"line {line}, column {column + 1}" + (f" ({self.names[column]})" if self.names[column] else "")


def find_layout(source: Source, request: Request, notes: list[str]) -> Layout:
    end = source.chunk_end(0, SAMPLE_LINES + request.skip_lines)
    records = list(source.records(0, end))
    rows = [record for record in records if not record.is_comment and any(map(is_quantity, record.cells))]
    if not rows:
        raise InputError("it holds no numbers" if records else "it is empty")
    width = max(Counter(len(row.cells) for row in rows).items(), key=lambda pair: pair[::-1])[0]
    if width > MOST_COLUMNS:
        raise InputError(f"it has {width:,} columns, past the limit of {MOST_COLUMNS:,}")
    numeric = _numeric_columns([row.cells for row in rows if len(row.cells) == width], width)
    start, header = _find_start(records, width, numeric, request, source.delimiter)
    sample = [record for record in records[start:] if not record.is_comment]
    if not sample:
        raise InputError("it has a header but no rows")
    names = [] if header is None else header.cells
    if header and len(names) == width - 1 and any(len(row.cells) == width and row.cells[-1] for row in sample):
        names = ["", *names]  # R leaves the column of row names out of the header
    names = [*names, *[""] * width][:width]
    if titles := [
        record.line for record in records[:start] if record.line != (header and header.line) and not record.is_comment
    ]:
        notes.append(f"skipping the text above the table, on line(s) {', '.join(map(str, titles[:10]))}")
    last = _find_end(source, sample[0].line, width, numeric, notes)
    sample = [record for record in sample if record.line <= last]
    numeric = _numeric_columns([row.cells for row in sample if len(row.cells) == width], width) or numeric
    filled = {j for row in sample for j, cell in enumerate(row.cells[:width]) if not is_missing(cell)}
    # A named column with nothing in it is more likely lost data than a note, so it must be dealt with.
    numeric = sorted({*numeric, *(j for j in range(width) if names[j] and j not in filled)})
    return Layout(names, header is not None, sample[0].line - 1, last, numeric, sorted(filled - set(numeric)), sample)


def layout_of_port_input(source: Source, head: PortInput, notes: list[str]) -> Layout:
    """Its first line states the size, so nothing is guessed, and a file that was cut short is noticed."""
    if head.columns >= MOST_COLUMNS:
        raise InputError(f"it has {head.columns + 1:,} columns, past the limit of {MOST_COLUMNS:,}")
    if any(source.records(0, head.line - 1)):
        notes.append(f"skipping the text above line {head.line}")
    rows = [record for record in source.records(head.line) if not record.is_comment]
    width = head.columns + 1
    if odd := next((row for row in rows if len(row.cells) < width or any(row.cells[width:])), None):
        raise InputError(f"line {odd.line} has {len(odd.cells)} cell(s), but line {head.line} announces {width} a row")
    if len(rows) != head.rows or not rows:
        raise InputError(
            f"line {head.line} announces {head.rows:,} row(s) of input for a port, but {len(rows):,} follow"
        )
    return Layout(head.names, False, head.line, len(source.lines), list(range(width)), [], rows[:SAMPLE_LINES])


def _numeric_columns(rows: list[list[str]], width: int) -> list[int]:
    """A few numbers suffice: a wrong guess this way gives an error, but the other way drops a column."""
    columns = ([row[j] for row in rows if not is_missing(row[j])] for j in range(width))
    return [j for j, cells in enumerate(columns) if cells and 5 * sum(map(is_quantity, cells)) >= len(cells)]


def _find_start(
    records: list[Record], width: int, numeric: list[int], request: Request, delimiter: str | None
) -> tuple[int, Record | None]:
    """The index of the first data record, and the header."""

    def wanted(record: Record) -> list[str]:
        return [record.cells[j] for j in numeric if j < len(record.cells)]

    def is_data(record: Record) -> bool:
        cells = wanted(record)
        if record.is_comment or not cells:
            return False
        if len(record.cells) == width:
            return any(map(is_number, cells)) or all(is_quantity(c) or (c and is_missing(c)) for c in cells)
        return all(is_quantity(cell) or is_missing(cell) for cell in cells) and any(map(is_number, cells))

    def names_in(record: Record) -> list[str]:
        cells = [record.cells[0].lstrip("# "), *record.cells[1:]] if record.is_comment else record.cells
        return cells[1:] if record.is_comment and not cells[0] else cells

    def could_name_columns(record: Record) -> bool:
        cells = names_in(record)
        fits = len(cells) == width or (len(cells) == width - 1 > 1 and not record.is_comment)
        return (fits or (len(cells) > width and not any(cells[width:]))) and sum(map(bool, cells)) >= min(width, 2)

    start = next((place for place, record in enumerate(records) if is_data(record)), len(records))
    # A title such as "Survey 2020" can pass for a row; a header below it gives it away.
    for place in range(min(len(records), start + 10) - 1, start, -1):
        above = [record for record in records[start:place] if is_data(record)]
        titles_only = not any(len(record.cells) == width and all(map(is_quantity, wanted(record))) for record in above)
        if titles_only and could_name_columns(records[place]) and not is_data(records[place]):
            start = place + 1
            break
    headers = [record for record in records[:start] if could_name_columns(record)]
    headers = [record for record in headers if not record.is_comment] or headers[-1:]
    if request.header is False:
        return start, None
    if len(headers) > 1 and all(re.fullmatch(r"[(\[].*[)\]]|", cell) for cell in headers[-1].cells):
        headers.pop()  # a row of units
    if len(headers) > 1 and delimiter and len(headers[-2].cells) == width and " " not in "".join(headers[-2].cells):
        raise InputError(
            f"line {headers[-1].line}: {headers[-1].cells[numeric[0]]!r} is not a number, and line "
            f"{headers[-2].line} already looks like the header; mend it, or give --skip-lines"
        )
    if headers:
        return start, headers[-1]._replace(cells=names_in(headers[-1]))
    if start == len(records):
        raise InputError("it holds no row of numbers")
    first = records[start]
    if request.header:
        return start + 1, first
    if word := next((cell for cell in wanted(first) if not is_quantity(cell) and not is_missing(cell)), None):
        raise InputError(
            f"line {first.line}, column {first.cells.index(word) + 1}: {word!r} stands beside numbers; "
            "give --header if that line names the columns"
        )
    if start and not (before := records[start - 1]).is_comment and before.line == first.line - 1:
        raise InputError(
            f"line {before.line} has {len(before.cells)} cell(s) but the rows have {width}; "
            f"mend the header, or give --skip-lines {before.line} if it is a title"
        )
    return start, None


def _find_end(source: Source, first_line: int, width: int, numeric: list[int], notes: list[str]) -> int:
    """How many lines there are down to the last row, leaving out notes below the table."""
    last = len(source.lines)
    while last > first_line:
        record = next(source.records(last - 1, last), None)
        if record and not record.is_comment:
            cells = [cell for cell in record.cells if cell]
            if len(record.cells) == width and any(_SUMMARY.fullmatch(cell) for cell in cells[:1]):
                raise InputError(f"line {last}: the row {cells[0]!r} looks like a summary of the others; delete it")
            numbers = [cell for j, cell in enumerate(record.cells) if j in numeric and is_quantity(cell)]
            sentence = re.match(r"\W*[^\W\d]+\S* \S", source.lines[last - 1])
            is_full = len(cells) == width and (numbers or source.delimiter)
            if is_full or not sentence or (numbers and source.delimiter) or is_number(cells[-1]) > (len(cells) > width):
                break
            notes.append(f"skipping the text below the table, on line {last}")
        last -= 1
    return last


def choose_columns(layout: Layout, request: Request, notes: list[str]) -> tuple[list[int], int, int | None]:
    """The columns of the predictors, the response and the weights."""
    weights = None if request.weights is None else _find(layout, request.weights)
    x = None if request.x is None else [_find(layout, name) for name in _listed(layout, request.x)]
    spare = [j for j in layout.numeric if j != weights and j not in (x or ())]
    if layout.has_header and 0 in spare and not layout.names[0] and len(spare) > 1:
        spare.remove(0)  # the row labels that R and pandas write
        if x is None:
            notes.append("leaving out the unnamed first column; name it in --x as 1 to use it")
    if request.y is None and not spare:
        raise InputError("no column of numbers is left for y")
    y = spare[-1] if request.y is None else _find(layout, request.y)
    unused = layout.text if x is None else [j for j in layout.text if request.y is None and j > y]
    if labels := [layout.label(j) for j in unused if j not in (y, weights)]:
        notes.append(f"leaving out the text column(s) {', '.join(labels)}; y is {layout.label(y)}")
    x = [j for j in spare if j != y] if x is None else x
    if repeated := [j for j, count in Counter([*x, y, weights]).items() if count > 1 and j is not None]:
        raise InputError(f"column {layout.label(repeated[0])} is asked for twice")
    return x, y, weights


def _listed(layout: Layout, names: str) -> list[str]:
    return [names] if names in layout.names and names else next(csv.reader([names], skipinitialspace=True), [])


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().replace("_", " ").split())


def _find(layout: Layout, name: str) -> int:
    labels = [layout.label(j) for j in range(len(layout.names))]
    matches = [j for j, label in enumerate(labels) if label == name]
    matches = matches or [j for j, label in enumerate(labels) if _folded(label) == _folded(name)]
    if len(matches) > 1:
        raise InputError(f"{name!r} names columns {' and '.join(str(j + 1) for j in matches)}; give its number")
    if matches:
        return matches[0]
    if re.fullmatch("[0-9]{1,9}", name.strip()) and 1 <= int(name) <= len(labels):
        return int(name) - 1
    raise InputError(f"there is no column {name!r}; the columns are {', '.join(labels[:30])}")
