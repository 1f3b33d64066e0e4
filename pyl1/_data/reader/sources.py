"""Splits each kind of file into records of text cells."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from ..._base.errors import InputError
from ..._base.text import decode
from .numerals import is_missing, is_number, tidy
from .port_input import PortInput, find_port_input
from .request import XLSX_LIMIT_MB, Request

SAMPLE_LINES = 2000
CARD_FIELD, CARD_FIELDS, CARD_DECIMALS = 10, 10, 3


class Record(NamedTuple):
    line: int
    cells: list[str]
    is_comment: bool = False


@dataclass(frozen=True)
class Source:
    """Lines of delimited text; the other formats are rewritten to this. A delimiter of None is white space."""

    lines: list[str]
    delimiter: str | None
    is_cards: bool = False
    port_input: PortInput | None = None

    def chunk_end(self, first: int, count: int) -> int:
        """About `count` lines on, but not inside a quoted cell."""
        last = min(first + count, len(self.lines))
        quotes = sum(line.count('"') for line in self.lines[first:last])
        while quotes % 2 and last < min(first + 2 * count, len(self.lines)):
            quotes += self.lines[last].count('"')
            last += 1
        return last

    def records(self, first: int = 0, last: int | None = None) -> Iterator[Record]:
        """Those that are not blank, from lines[first:last]."""
        lines = self.lines[first:last]
        if self.delimiter is None:
            lines = [" ".join(re.split("[ \t]+", line.strip())) for line in lines]
        reader = csv.reader(lines, delimiter=self.delimiter or " ", skipinitialspace=True, strict=False)
        start = 0
        try:
            for cells in reader:
                if reader.line_num > start + 1 and sum(line.count('"') for line in lines[start : reader.line_num]) % 2:
                    raise csv.Error("a quotation mark is never closed")
                cells = list(map(tidy, cells))
                if any(cells):
                    yield Record(first + start + 1, cells, _is_comment(lines[start], cells))
                start = reader.line_num
        except csv.Error as error:
            raise InputError(f"line {first + start + 1}: {error}") from None


def _is_comment(line: str, cells: list[str]) -> bool:
    """A row may start with # too, in a label or in a spreadsheet's #N/A."""
    start = line.lstrip()
    like_data = any(map(is_number, cells)) or re.fullmatch(r"#N/A|#[A-Z/0]+[!?]", cells[0])
    return start.startswith(("# ", "## ")) or (start.startswith("#") and not like_data)


def open_source(path: str, data: bytes, request: Request, notes: list[str]) -> Source:
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this is an old or password-protected Excel file; save it as xlsx or CSV")
    is_workbook = request.format == "xlsx" or data.startswith(b"PK\x03\x04")
    lines = _workbook_lines(data, request, notes) if is_workbook else decode(data, "it", request.encoding).split("\n")
    skipped = min(request.skip_lines, len(lines))
    lines[:skipped] = [""] * skipped  # blanked, so that line numbers stay the file's own
    if port_input := find_port_input(lines):
        body = lines[port_input.line : port_input.line + SAMPLE_LINES]
        return Source(lines, _delimiter(body, request), port_input=port_input)
    if is_workbook:
        return Source(lines, ",")
    if request.format == "cards" or (request.format is None and path.lower().endswith((".cards", ".crd"))):
        return Source(_card_lines(lines), ",", is_cards=True)
    if declared := re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.I):
        return Source(["", *lines[1:]], declared[1])
    if request.format is None and _could_be_cards(lines[:SAMPLE_LINES], request):
        raise InputError(
            "line 1: this could be F10.3 cards (y first, implied decimals) or a table (y last); "
            "give --format cards or --format whitespace"
        )
    if request.format in ("tsv", "whitespace"):
        return Source(lines, "\t" if request.format == "tsv" else None)
    return Source(lines, _delimiter(lines[:SAMPLE_LINES], request))


def _delimiter(lines: list[str], request: Request) -> str | None:
    """The one that splits most lines alike and yields numbers. Commas and blanks also occur inside cells."""
    shares = {}
    for delimiter in ("\t", ";", "|", ",", None):
        try:
            rows = [r.cells for r in Source(lines, delimiter).records() if not r.is_comment]
        except InputError:
            rows = [line.split(delimiter) for line in lines if line.strip()]
        rows = [row for row in rows if any(map(is_number, row))]
        width, count = max(Counter(map(len, rows)).items(), key=lambda pair: pair[::-1], default=(0, 0))
        if width < 2:
            continue
        cells = [cell for row in rows if len(row) == width for cell in row]
        shares[delimiter] = sum(is_number(cell) or is_missing(cell) for cell in cells) / len(cells)
        if delimiter == "\t" and (count < len(rows) or "" in cells) and _aligned_with_tabs(lines):
            del shares[delimiter]
        elif delimiter in ("\t", ";", "|") and 2 * count > len(rows):
            return delimiter
    if request.decimal == "," and None in shares:
        return None
    return max(shares, key=shares.__getitem__, default=",")


def _aligned_with_tabs(lines: list[str]) -> bool:
    """Whether runs of tabs and blanks merely line the columns up, so that every row has as many words."""
    rows = [line.split() for line in lines if line.strip()]
    return len({len(row) for row in rows[1:]}) == 1 and len(rows[0]) <= len(rows[-1]) and all(map(is_number, rows[-1]))


def _fields(line: str) -> list[str]:
    return [line[start : start + CARD_FIELD] for start in range(0, len(line.rstrip()), CARD_FIELD)]


def _could_be_cards(lines: list[str], request: Request) -> bool:
    cards = [_fields(line) for line in lines if line.strip()]
    fields = [field for card in cards for field in card]
    fixed = all(len(field) == CARD_FIELD and re.fullmatch(r" *-?[\d.]+", field) for field in fields)
    reads_alike = request.y is not None and all("." in field and field[0] == " " for field in fields)
    return bool(cards) and len(cards[0]) > 1 and fixed and not reads_alike


def _card_lines(lines: list[str]) -> list[str]:
    """As Fortran reads F10.3: a blank field is 0, and digits without a point have three implied decimals."""
    cards = [(number, _fields(line)) for number, line in enumerate(lines, 1) if line.strip()]
    # FORMAT(10F10.3) goes on to a further card after ten numbers.
    span = next((count for count, (_, card) in enumerate(cards, 1) if len(card) != CARD_FIELDS), 1)
    if len(cards) % span:
        raise InputError(f"line {cards[-1][0]}: the last row has fewer than the {span} cards of the first")
    rows: dict[int, list[str]] = {}
    for place, (number, card) in enumerate(cards):
        row = rows.setdefault(cards[place - place % span][0], [])
        row += ["0"] * (CARD_FIELDS * (place % span) - len(row))
        row += [_card_number(field, number, column) for column, field in enumerate(card, 1)]
    width = max(map(len, rows.values()), default=0)
    padded = {number: ",".join(row + ["0"] * (width - len(row))) for number, row in rows.items()}
    return [padded.get(number, "") for number in range(1, len(lines) + 1)]


def _card_number(field: str, line: int, column: int) -> str:
    parts = re.fullmatch(
        r"([-+]?(?:\d+\.?\d*|\.\d+))(?:[eEdD]([-+]?\d{1,3})|([-+]\d{1,3}))?", field.strip() or "0", re.A
    )
    if parts is None:
        raise InputError(f"line {line}, column {column}: {field!r} is not an F10.3 number")
    exponent = int(parts[2] or parts[3] or 0) - (0 if "." in parts[1] else CARD_DECIMALS)
    return str(Decimal(f"{parts[1]}e{exponent}"))


def _workbook_lines(data: bytes, request: Request, notes: list[str]) -> list[str]:
    try:
        import openpyxl
    except ImportError:
        raise InputError("reading xlsx needs openpyxl: pip install openpyxl") from None
    text = io.StringIO()
    try:
        if sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(data)).infolist()) > XLSX_LIMIT_MB << 20:
            raise InputError(f"unpacked, it is past the limit of {XLSX_LIMIT_MB} MB for a workbook")
        with warnings.catch_warnings(action="ignore"):  # openpyxl remarks on styles, which play no part here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            sheets = [s for s in book.worksheets if request.sheet is None or s.title.lower() == request.sheet.lower()]
            if not sheets:
                raise InputError(f"there is no sheet {request.sheet!r}; the sheets are {', '.join(book.sheetnames)}")
            for sheet in sheets:
                sheet.reset_dimensions()  # some programs record too small a range
                rows = [["" if c is None else " ".join(str(c).split("\n")) for c in row] for row in sheet.values]
                if any(is_number(cell) for row in rows for cell in row):
                    break
    except InputError:
        raise
    except Exception as error:  # a damaged workbook can fail anywhere in the zip and XML libraries
        raise InputError(f"it is not a readable xlsx workbook ({error})") from None
    if len(sheets) > 1:
        notes.append(f"reading sheet {sheet.title!r}; --sheet picks another")
    width = max(map(len, rows), default=0)
    csv.writer(text, lineterminator="\n").writerows(row + [""] * (width - len(row)) for row in rows)
    return text.getvalue().split("\n")
