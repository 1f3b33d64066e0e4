"""What a table's rows look like, as against the titles, headers and notes around them."""

from dataclasses import dataclass

from ..._base.errors import InputError
from .dates import is_date
from .delimiters import commonest_width
from .numerals import is_measure, is_missing, is_number, is_quantity, remark_in
from .records import Record
from .request import require_few_enough_columns
from .schema import ColumnKind, has_one_unit, kind_of

# Rows enough to tell the columns of numbers. They come from the end of the sample, far from any titles.
_MOST_ROWS = 200


@dataclass(frozen=True)
class Shape:
    delimiter: str | None
    width: int
    numeric: list[int]
    """The columns of numbers."""
    worded: list[int]
    """Those of them whose unit is a word."""
    has_quoted_labels: bool = False
    """Whether every row starts with a quoted cell, as the row names that R writes do."""

    @classmethod
    def of(cls, records: list[Record], delimiter: str | None) -> "Shape":
        with_numbers = [record for record in records if not record.is_comment and any(map(is_measure, record.cells))]
        rows = [record.cells for record in with_numbers]
        if not rows:
            raise InputError("it holds no numbers" if records else "it is empty")
        shares = [1.0 if delimiter else sum(map(is_measure, row)) / len(row) for row in rows]
        width = commonest_width(list(zip(map(len, rows), shares, strict=True)), delimiter)
        require_few_enough_columns(width)
        columns = list(map(list, zip(*[row for row in rows if len(row) == width][-_MOST_ROWS:], strict=True)))
        numeric = [j for j, cells in enumerate(columns) if kind_of(cells) is ColumnKind.NUMBER]
        if not numeric:
            raise InputError("it holds no column of numbers")
        worded = [j for j in numeric if not is_quantity(columns[j][-1]) and has_one_unit(columns[j])]
        return cls(delimiter, width, numeric, worded, all(record.is_quoted for record in with_numbers))

    def numeric_cells(self, record: Record) -> list[str]:
        return [record.cells[j] for j in self.numeric if j < len(record.cells)]

    def values(self, record: Record) -> list[bool]:
        """Whether each of those cells holds a number, with or without its unit."""
        cells = zip(self.numeric, self.numeric_cells(record), strict=False)
        return [is_measure(cell) if j in self.worded else is_quantity(cell) for j, cell in cells]

    def is_sound_row(self, record: Record) -> bool:
        """Whether it has the full width, and a number or a mark for a missing one wherever a number belongs."""
        cells, values = self.numeric_cells(record), self.values(record)
        is_filled = all(value or is_missing(cell) for cell, value in zip(cells, values, strict=True))
        is_data = not (record.is_comment or record.is_rule)
        return len(record.cells) == self.width and is_data and is_filled and any(cells)

    def split_at_blanks(self, record: Record) -> Record:
        """In a tab-separated table, a line with no tab and one word for each column, with those words as its cells."""
        if self.delimiter != "\t" or len(record.cells) > 1 or len(words := record.cells[0].split()) != self.width:
            return record
        return record._replace(cells=words)

    def as_row(self, record: Record) -> Record:
        """The record split at blanks, if that makes a row of it. One number is not enough: "Census 2020" is a note."""
        split = self.split_at_blanks(record)
        if split is record or sum(is_number(cell) or is_date(cell) or is_missing(cell) for cell in split.cells) < 2:
            return record
        return split if self.may_be_row(split) else record

    def remark_beside(self, record: Record) -> str:
        """The words without digits that stand beyond the last column of a sound row. Empty if there are none."""
        row, beyond = record.cells[: self.width], " ".join(record.cells[self.width :]).strip()
        is_remark = remark_in(f"0 {beyond}").strip() == beyond
        return beyond if is_remark and self.is_sound_row(record._replace(cells=row)) else ""

    def may_be_row(self, record: Record) -> bool:
        """Whether it is a row, sound or damaged. Passing over a damaged row would lose it, so the doubt goes to it."""
        cells = self.numeric_cells(record)
        if record.is_comment or not cells:
            return False
        if len(record.cells) == self.width:
            return any(map(is_number, cells)) or (
                self.is_sound_row(record) and (all(cells) or any(self.values(record)))
            )
        return all(is_quantity(cell) or is_missing(cell) for cell in cells) and any(map(is_number, cells))
