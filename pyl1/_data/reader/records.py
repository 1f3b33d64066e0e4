"""Splits lines into records of cells with Python's csv module, which accepts rows of uneven length."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..._base.errors import InputError
from .numerals import is_number, tidy
from .request import LONGEST_CELL

_SPREADSHEET_ERROR = re.compile(r"#N/A|#[A-Z/0]+[!?]")
_RULE = re.compile(r"[-=_*#+|:~ ]*")
_RUN_OF_BLANKS = re.compile("[ \t]+")


class Record(NamedTuple):
    """One row, title or comment of a text. `line` is the number, from 1, of the line on which it starts."""

    line: int
    cells: list[str]
    is_comment: bool = False
    last_line: int = 0
    """The line on which it ends, which is later than `line` if a quoted cell holds a line break."""
    is_quoted: bool = False
    """Whether its first cell stands between quotation marks."""

    @property
    def is_rule(self) -> bool:
        """Whether it is a horizontal rule, such as a line of dashes under the header."""
        return all(map(_RULE.fullmatch, self.cells)) and max(map(len, self.cells)) > 1


def split_cells(lines: Iterable[str], delimiter: str | None) -> Iterator[list[str]]:
    """Yield each record's cells, not yet tidied. A delimiter of None is any run of spaces and tabs."""
    if delimiter is None:
        lines = (_RUN_OF_BLANKS.sub(" ", line.strip(" \t")) for line in lines)
    return csv.reader((f"{line}\n" for line in lines), delimiter=delimiter or " ", skipinitialspace=True)


def split_records(
    lines: Sequence[str], delimiter: str | None, first_line: int, is_cut: bool = False
) -> Iterator[Record]:
    """Yield the records that are not blank. `is_cut` says that the text goes on, perhaps within a quoted cell."""
    lines = [line.replace("\t", " ") for line in lines] if delimiter is None else lines
    start = 0  # the index of the line on which the next record begins
    # A comment is prose, in which a quotation mark opens no cell. The generator sees `start` advance, and so leaves
    # alone a line that begins with # inside a quoted cell.
    texts = (
        line.replace('"', "") if index == start and line.startswith("# ") and line.count('"') % 2 else line
        for index, line in enumerate(lines)
    )
    reader = split_cells(texts, delimiter)
    try:
        for cells in reader:
            stop = reader.line_num  # type: ignore[attr-defined]
            if stop > start + 1 and sum(line.count('"') for line in lines[start:stop]) % 2:
                if is_cut and stop == len(lines):
                    return
                raise InputError(f"line {first_line + start}: a quotation mark is never closed")
            cells = list(map(tidy, cells))
            if any(cells):
                line = lines[start]
                yield Record(first_line + start, cells, is_comment(line, cells), first_line + stop - 1, line[:1] == '"')
            start = stop
    except csv.Error as error:
        cause = str(error)
        if "field limit" in cause:
            cause = f"a cell is past the limit of {LONGEST_CELL:,} characters"
            cause += ", or a quotation mark is never closed" * (lines[start].count('"') % 2)
        raise InputError(f"line {first_line + start}: {cause}") from None


def is_comment(line: str, cells: list[str]) -> bool:
    """Whether the line is a comment. A row may start with # too: in a label, in #N/A, or as a column's name."""
    start = line.lstrip()
    if not start.startswith("#"):
        return False
    if start.startswith(("# ", "## ")):
        return True
    names_row_numbers = cells[0] == "#" and len(cells) > 1 and all(cells)
    return not (
        names_row_numbers or any(is_number(cell.strip()) for cell in cells) or _SPREADSHEET_ERROR.fullmatch(cells[0])
    )
