"""One sheet of an xlsx workbook, rewritten as CSV so that its layout is found as in any table."""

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

from ..._base.errors import InputError
from ..._base.inputs import LARGEST_WHOLE_DOUBLE
from .notes import Notes
from .numerals import UNCALCULATED, is_measure
from .request import XLSX_LIMIT_MB, Request, require_few_enough_columns
from .storage import Content

_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_HIDDEN = re.compile(rb"<(?:\w+:)?(row|col) [^>]{0,400}hidden=\"(?:1|true)\"")
# What may stand above and below a table that is just within a limit on rows.
_SPARE_ROWS = 1000
_ROWS_OF_A_TABLE = 3
# Rows are padded to the widest, so one stray cell far out would make a huge text of a small file.
_MOST_CELLS = 50_000_000

Sheet = list[list[Any]]


def workbook_as_csv(content: Content, request: Request, notes: Notes) -> bytes:
    try:
        import openpyxl  # noqa: F401
    except ImportError:
        raise InputError("reading xlsx needs openpyxl: pip install openpyxl") from None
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
    padded = (row and [*map(_spelt, row), *[""] * (width - len(row))] for row in rows)
    csv.writer(text, lineterminator="\n").writerows(padded)
    return text.getvalue().encode(errors="replace")


def _read(data: bytes, request: Request, notes: Notes) -> Sheet:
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
        numeric = (row for row in rows if any(is_measure(_spelt(cell)) for cell in row))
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
    import openpyxl

    return openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=not has_formulas)


def _candidates(book: Any, request: Request) -> list[Any]:
    """The first of them that holds a table is read. A hidden sheet is read only by name."""
    if request.sheet is None:
        sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    else:
        sheets = [sheet for sheet in book.worksheets if sheet.title.lower() == request.sheet.lower()]
    if not sheets:
        lack = "no visible sheet" if request.sheet is None else f"no sheet {request.sheet!r}"
        raise InputError(f"there is {lack}; the sheets are {', '.join(book.sheetnames)}")
    return sheets


def _values(sheet: Any) -> Iterator[list[Any]]:
    sheet.reset_dimensions()  # some programs record too small a range
    for values in sheet.values:
        row = list(values)
        while row and row[-1] is None:
            row.pop()
        require_few_enough_columns(len(row))
        yield row


def _mark_uncalculated(rows: Sheet, sheet: Any, formulas: Any) -> None:
    """A program that writes formulas without working them out saves no value for them, or 0 for them all."""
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
    """From the markup, since openpyxl answers yes where the file says nothing."""
    return bool(re.search(rb"fullCalcOnLoad=\"(1|true)\"", book._archive.read("xl/workbook.xml")))


def _spelt(value: Any) -> str:
    """A typed number has no decimal mark here, as in 125e-3, so that no reading of the text cells can change it."""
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
