"""Rewrites one sheet of an xlsx workbook as CSV, so that its layout is inferred like that of any text.

openpyxl gives the cells' values. Formulas and hidden rows are detected in the sheet's XML.
"""

import csv
import datetime
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import openpyxl

from ..._base.errors import InputError
from ..._base.inputs import LARGEST_WHOLE_DOUBLE
from .notes import Notes
from .numerals import UNCALCULATED, is_measure
from .request import XLSX_LIMIT_MB, Request, require_few_enough_columns
from .storage import Content

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col) [^>]{0,400}hidden=\"(?:1|true)\"")
# The titles and notes allowed beyond a limit on rows, when a sheet's rows are counted in its XML. By judgement.
_SPARE_ROWS = 1000
# A sheet with this many rows that hold a number is taken for a table, and not a cover sheet. By judgement.
_ROWS_OF_A_TABLE = 3
# A limit. Rows are padded to the widest, so one stray cell far out would make a huge text of a small file.
_MOST_CELLS = 50_000_000

Sheet = list[list[Any]]


def workbook_as_csv(content: Content, request: Request, notes: Notes) -> bytes:
    try:
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles, which play no part here
            rows = _read(content.read(), request, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML libraries
        raise InputError(f"it is not a readable xlsx workbook ({error})") from None
    width, text = max(map(len, rows), default=0), io.StringIO()
    if width * sum(map(bool, rows)) > _MOST_CELLS:
        raise InputError(f"the sheet is past the limit of {_MOST_CELLS:,} cells")
    padded = (row and [*map(_cell_text, row), *[""] * (width - len(row))] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(padded)
    return text.getvalue().encode(errors="replace")


def _read(data: bytes, request: Request, notes: Notes) -> Sheet:
    """Return the rows of the first candidate sheet that holds a table, or else of the one with most rows of numbers."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > XLSX_LIMIT_MB << 20:
        raise InputError(f"unpacked, it is past the limit of {XLSX_LIMIT_MB} MB for a workbook")
    book = _open(data, has_formulas=False)
    found = None
    for sheet in _candidates(book, request):
        markup = archive.read(sheet._worksheet_path)  # openpyxl's quick mode tells none of what is sought in it
        if request.most_rows and markup.count(b"</v></c></row>") > request.most_rows + _SPARE_ROWS:
            raise InputError(f"it has more than {request.most_rows:,} rows, this command's limit")
        rows = list(_values(sheet))
        if _FORMULA.search(markup):
            _mark_uncalculated(rows, sheet, _open(data, has_formulas=True)[sheet.title])
        # A cover sheet may hold a number or two.
        numeric = (row for row in rows if any(is_measure(_cell_text(cell)) for cell in row))
        count = len(list(itertools.islice(numeric, _ROWS_OF_A_TABLE)))
        if found is None or count > found[0]:
            found = count, sheet, rows, markup
        if count == _ROWS_OF_A_TABLE:
            break
    assert found is not None
    _, sheet, rows, markup = found
    if request.sheet is None and len(book.worksheets) > 1:
        notes.add(f"reading sheet {sheet.title!r}; --sheet picks another")
    if b"hidden=" in markup and _HIDDEN.search(markup):
        notes.add("the sheet hides or filters out some rows or columns; they are read like the others")
    return rows


def _open(data: bytes, has_formulas: bool) -> Any:
    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not has_formulas)


def _candidates(book: Any, request: Request) -> list[Any]:
    """The sheets that may be read: the one that --sheet names, or else all the visible ones."""
    if request.sheet is None:
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    else:
        sheets = [sheet for sheet in book.worksheets if sheet.title.lower() == request.sheet.lower()]
    if not sheets:
        lack = "no visible sheet" if request.sheet is None else f"no sheet {request.sheet!r}"
        raise InputError(f"there is {lack}; the sheets are {', '.join(book.sheetnames)}")
    return sheets


def _values(sheet: Any) -> Iterator[list[Any]]:
    """Yield each row's values, without the empty cells at its end."""
    sheet.reset_dimensions()  # some programs record too small a range
    for values in sheet.values:
        row = list(values)
        while row and row[-1] is None:
            row.pop()
        require_few_enough_columns(len(row))
        yield row


def _mark_uncalculated(rows: Sheet, sheet: Any, formulas: Any) -> None:
    """Put UNCALCULATED in `rows` for each formula that was saved without its value.

    A program that writes formulas without evaluating them saves no value, or else 0 for all of them.
    """
    formulas.reset_dimensions()
    saved = [
        (i, j, value)
        for i, (values, cells) in enumerate(zip(sheet.rows, formulas.rows, strict=True))
        for j, (value, cell) in enumerate(zip(values, cells, strict=True))
        if cell.data_type == "f"
    ]
    are_placeholders = all(cell.value == 0 for _, _, cell in saved) and _asks_for_calculation(sheet.parent)
    for i, j, cell in saved:
        if are_placeholders or (cell.value is None and cell.data_type == "n"):  # a formula may give empty text
            rows[i] += [None] * (j + 1 - len(rows[i]))
            rows[i][j] = UNCALCULATED


def _asks_for_calculation(book: Any) -> bool:
    """Whether the workbook asks to be recalculated on loading. openpyxl wrongly says yes where the XML is silent."""
    return bool(re.search(rb"fullCalcOnLoad=\"(1|true)\"", book._archive.read("xl/workbook.xml")))


def _cell_text(value: Any) -> str:
    """A cell's value as text. A number is written like 125e-3, so that the decimal mark cannot change its value."""
    if value is None:
        return ""
    if isinstance(value, float) and value.is_integer() and abs(value) < LARGEST_WHOLE_DOUBLE:
        return str(int(value))
    if isinstance(value, float) and (decimal := Decimal(repr(value))).is_finite():
        is_negative, digits, exponent = decimal.as_tuple()
        return f"{'-' * is_negative}{''.join(map(str, digits))}e{exponent}"
    if isinstance(value, datetime.datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return " ".join(str(value).splitlines())
