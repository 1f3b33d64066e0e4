"""Collectors, each of which builds one column from a table's blocks, as numbers or as text.

A block's numbers are converted by the fastest method that applies: doubles straight from the parser, Arrow's
vectorised string functions, or Python, once for each distinct cell.
"""

import math
import re
from typing import Any

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import LARGEST_EXPONENT, Cells, Floats, Rows, shown
from ..columns import MISSING, Categories, Numbers
from . import numerals
from .blocks import Block, Grid, Texts
from .notes import Notes
from .numerals import NO_UNIT, DecimalMark, Unit, as_literal, is_missing, remark_in, split_unit, tidy
from .request import LONGEST_NUMBER, Request
from .schema import ColumnKind, Schema
from .totals import is_label_of_total

# A decimal that needs no check of its range: it is below 10^199, and far shorter than LONGEST_NUMBER.
_SHORT_DECIMAL = re.compile(r"[-+]?(?:[0-9]{1,100}(?:\.[0-9]{0,400})?|\.[0-9]{1,400})(?:[eE][-+]?[0-9]{1,2})?")
# The missing values of a text column. "None" and "Nat" are left out, since they may be levels of a category.
MISSING_LEVELS = numerals.MISSING_MARKS - {"none", "nat"}
# A column is allocated at this multiple of its estimated length, in case later lines are shorter. By judgement; pages
# that are never written take no memory.
_SPARE_ROOM = 1.25


class CellError(InputError):
    """A faulty cell, with its line, so that the earliest of several can be reported."""

    def __init__(self, line: int, column: int, message: str) -> None:
        super().__init__(message)
        self.line, self.column = line, column


class OtherMarkError(Exception):
    """The first rows left the decimal mark open, and a later one shows the guess to be wrong."""

    def __init__(self, mark: str) -> None:
        self.mark = mark


def distinct_cells(texts: Texts) -> tuple[list[str], Rows]:
    """Return the distinct cells in order of first appearance, and each row's index into that list."""
    if isinstance(texts, list):
        places: dict[str, int] = {}
        codes = [places.setdefault(cell, len(places)) for cell in texts]
        return list(places), np.array(codes, dtype=np.intp)
    coded = texts.dictionary_encode()
    return list(map(tidy, coded.dictionary.to_pylist())), coded.indices.to_numpy().astype(np.intp)


class GrowingArray:
    """An array that is filled block by block. Copying each block in at once lets the parser reuse its memory."""

    def __init__(self) -> None:
        self._room: Cells = np.empty(0)
        self._length = 0

    def __len__(self) -> int:
        return self._length

    def extend(self, values: Cells, fraction_read: float) -> None:
        """Append values. The final length is estimated as the length so far over the fraction of the file read."""
        start, stop = self._length, self._length + len(values)
        dtype = np.result_type(self._room, values) if start else values.dtype
        if stop > len(self._room) or dtype != self._room.dtype:
            room = np.empty(stop if fraction_read >= 1 else int(_SPARE_ROOM * stop / fraction_read), dtype)
            room[:start] = self._room[:start]
            self._room = room
        self._room[start:stop], self._length = values, stop

    def result(self) -> Cells:
        return self._room[: self._length]


class TextCollector:
    """Builds a column of categories, with one integer code for each distinct cell."""

    def __init__(self, column: int, schema: Schema, is_verbatim: bool) -> None:
        self._column, self._schema, self._is_verbatim = column, schema, is_verbatim
        self._code_of: dict[str, int] = {}
        self._codes = GrowingArray()

    def add(self, block: Block) -> None:
        if self._is_verbatim:
            coded = block.strings[self._column].dictionary_encode()
            cells, places = coded.dictionary.to_pylist(), coded.indices.cast("int64").fill_null(MISSING).to_numpy()
        else:
            cells, places = distinct_cells(block.texts[self._column])
        code_of, gaps = self._code_of, () if self._is_verbatim else MISSING_LEVELS
        codes = [MISSING if c.lower() in gaps else code_of.setdefault(c, len(code_of)) for c in cells]
        self._codes.extend(np.array([*codes, MISSING], dtype=np.intp)[places], block.fraction_read)

    def result(self) -> Categories:
        column, schema = self._column, self._schema
        build = Categories if column in schema.ordered else Categories.sorted
        return build(schema.label(column), self._codes.result(), list(self._code_of), column not in schema.categorical)


class NumberCollector:
    """Builds a column of doubles, or of decimal text for exact work. All its numbers must have the same unit."""

    def __init__(self, grid: Grid, column: int, mark: DecimalMark, request: Request, notes: Notes) -> None:
        self._column, self._name, self._place, self._notes = column, grid.schema.label(column), grid.schema.place, notes
        self._mark, self._delimiter = DecimalMark(".", True) if column in grid.typed else mark, grid.delimiter
        self._is_exact, self._ignores_remarks = request.keeps_text_of(column), request.ignore_remarks
        self._is_logical = grid.schema.kinds[column] is ColumnKind.LOGICAL
        self._cells = GrowingArray()
        self._unit: Unit | None = None
        """The unit of the column's first number. Every other number must have the same."""
        self._is_grouped = False
        self.labels_of_totals: dict[int, str] = {}
        """Maps a line to a word such as Total that stands in place of its number. That cell is read as missing."""

    def add(self, block: Block) -> None:
        doubles = block.doubles.get(self._column)
        if doubles is not None and self._unit != NO_UNIT and not np.isnan(doubles).all():
            row = int(np.argmin(np.isnan(doubles)))
            self._require_unit(NO_UNIT, f"{doubles[row]:g}", int(block.lines[row]))
        if doubles is None:
            doubles = self._by_arrow(block.texts[self._column])
        self._cells.extend(self._cell_by_cell(block) if doubles is None else doubles, block.fraction_read)

    def result(self) -> Numbers:
        return Numbers(self._name, self._cells.result())

    def _by_arrow(self, texts: Texts) -> Cells | None:
        """Convert a block with Arrow. Return None unless every cell has the unit and grouping already noted."""
        if isinstance(texts, list) or self._unit is None or self._is_logical:
            return None
        import pyarrow
        from pyarrow import compute

        mark, blank = self._mark.mark, f"[{numerals.BLANKS}]?"
        texts = compute.utf8_trim_whitespace(texts)
        is_gap = compute.is_in(compute.ascii_lower(texts), pyarrow.array(sorted(numerals.MISSING_MARKS)))
        texts = compute.if_else(is_gap, None, texts)
        if self._unit != NO_UNIT:
            currency, symbol = (re.sub(r"([$^.])", r"\\\1", part) for part in self._unit)
            pattern = f"^([-+]?){currency}{blank}(.*?){blank}{symbol}$"
            if not _all(compute.match_substring_regex(texts, pattern)):
                return None
            texts = compute.replace_substring_regex(texts, pattern, r"\1\2")
        number = numerals.number_pattern(mark, self._is_grouped, exponents="eE")
        is_short = compute.less(compute.binary_length(texts), LONGEST_NUMBER)
        has_long_exponent = compute.any(compute.match_substring_regex(texts, "[eE][-+]?[0-9]{4}")).as_py()
        if has_long_exponent or not (_all(is_short) and _all(compute.match_substring_regex(texts, f"^{number}$"))):
            return None
        if self._is_grouped:
            texts = compute.replace_substring_regex(texts, f"[{numerals.group_separators(mark)}]", "")
        texts = compute.replace_substring(texts, mark, ".")
        doubles: Floats = texts.cast(pyarrow.float64()).to_numpy(zero_copy_only=False)
        if np.isinf(doubles).any():
            return None
        return texts.fill_null("nan").to_numpy(zero_copy_only=False) if self._is_exact else doubles

    def _cell_by_cell(self, block: Block) -> Cells:
        """Convert a block in Python, each distinct cell once. This route makes the notes and reports faulty cells."""
        cells, places = distinct_cells(block.texts[self._column])
        lines = block.lines[np.unique(places, return_index=True)[1]].tolist()
        if not self._mark.is_certain:
            self._settle_mark(cells, lines)
        numbers = []
        for place, (cell, line) in enumerate(zip(cells, lines, strict=True)):
            if self._unit is NO_UNIT and self._mark.mark == "." and _SHORT_DECIMAL.fullmatch(cell):
                numbers.append(cell)
            elif is_label_of_total(cell):
                self.labels_of_totals |= dict.fromkeys(block.lines[places == place].tolist(), cell)
                numbers.append("nan")
            else:
                numbers.append("nan" if is_missing(cell) else self._number(cell, line))
        values = np.array(numbers, object) if self._is_exact else np.array(list(map(float, numbers)))
        return values[places]

    def _settle_mark(self, cells: list[str], lines: list[int]) -> None:
        """Test an uncertain decimal mark on these cells, and raise OtherMarkError if they show it to be wrong."""
        other = "," if self._mark.mark == "." else "."
        if any(other in cell and not is_missing(cell) for cell in cells):
            placed = [(self._place(line, self._column), cell) for line, cell in zip(lines, cells, strict=True)]
            found = numerals.decimal_mark([placed], self._delimiter, self._notes)
            if found.mark != self._mark.mark:
                raise OtherMarkError(found.mark)
            self._mark = found

    def _number(self, cell: str, line: int) -> str:
        """Return the cell's number as a Python float literal, or raise CellError."""
        if self._is_logical and cell.lower() in numerals.TRUTH_VALUES:
            self._notes.add(f"reading TRUE and FALSE in {self._name} as 1 and 0")
            return str(numerals.TRUTH_VALUES[cell.lower()])
        if self._ignores_remarks and (remark := remark_in(cell)):
            self._notes.add(f"ignoring the remarks that follow numbers in {self._name}")
            cell = cell.removesuffix(remark)
        bare, unit = split_unit(cell)
        number = as_literal(bare, self._mark.mark)
        if number is None or not _is_in_range(number):
            raise self._fault(line, _why_not_a_number(cell, bare, self._mark.mark))
        self._require_unit(unit, cell, line)
        if numerals.has_fortran_exponent(bare):
            self._notes.add(f"reading the exponents without an E in {self._name} as Fortran does")
        elif len(number) < len(bare) and not self._is_grouped:
            self._is_grouped = True
            self._notes.add(f"reading {cell!r} in {self._name} as {number}, with its thousands grouped")
        return number

    def _require_unit(self, unit: Unit, cell: str, line: int) -> None:
        """Record the unit of the column's first number, and refuse a later number that has another."""
        if self._unit is None:
            self._unit, self._first = NO_UNIT if unit == NO_UNIT else unit, (cell, line)
            if unit != NO_UNIT:
                self._notes.add(f"dropping the unit {str(unit)!r} from {self._name}; the numbers are read as written")
        elif unit != self._unit:
            if self._unit == NO_UNIT:
                cause = _why_not_a_number(cell, cell, self._mark.mark)
            else:
                cause = f"{shown(cell)} does not have the unit of {shown(self._first[0])} on line {self._first[1]}"
            raise self._fault(line, cause)

    def _fault(self, line: int, cause: str) -> CellError:
        return CellError(line, self._column, f"{self._place(line, self._column)}: {cause}")


def _all(flags: Any) -> bool:
    """Whether no entry of a boolean Arrow array is false. Nulls are ignored."""
    from pyarrow import compute

    return compute.all(flags).as_py() is not False


def _is_in_range(number: str) -> bool:
    """Whether a float literal is within the limits on length and exponent, and finite as a double."""
    if len(number) >= LONGEST_NUMBER:
        return False
    return abs(int(number.lower().partition("e")[2] or 0)) < LARGEST_EXPONENT and math.isfinite(float(number))


def _why_not_a_number(cell: str, bare: str, mark: str) -> str:
    """The cause of a cell's refusal, for the message. `bare` is the cell without its unit."""
    if cell == numerals.UNCALCULATED:
        return "the workbook's formulas were saved without their values; open it in a spreadsheet and save it again"
    if len(cell) >= LONGEST_NUMBER:
        return f"{shown(cell)} is past the limit of {LONGEST_NUMBER:,} characters for a number"
    if as_literal(bare, mark) is not None:
        return f"{shown(cell)} is out of range"
    if as_literal(bare, other := "," if mark == "." else ".") is not None:
        return (
            f"{shown(cell)} does not have the decimal mark {mark!r} of the rest; correct it, or give --decimal {other}"
        )
    if (remark := remark_in(cell)) and as_literal(cell.removesuffix(remark), mark):
        return f"{shown(cell)} is not a number; --ignore-remarks reads it as {cell.removesuffix(remark)}"
    return f"{shown(cell)} is not a number"
