"""The shape of a table's rows: their width, and which columns hold numbers.

It is inferred from the lines that hold a number, and is then the test that tells rows from titles, headers and notes.
"""

from dataclasses import dataclass

from ..._base.errors import InputError
from .dates import is_date
from .delimiters import commonest_width
from .numerals import is_measure, is_missing, is_number, is_quantity, remark_in
from .records import Record
from .request import require_few_enough_columns
from .schema import ColumnKind, has_one_unit, kind_of

# The numeric columns are found from this many rows at the end of the head, far from any titles. By judgement.
_MOST_ROWS = 200


class NoNumbersError(InputError):
    """There is nothing to fit, though a saved fit may still predict from such a table."""


@dataclass(frozen=True)
class Shape:
    delimiter: str | None
    width: int
    numeric: list[int]
    """The positions of the columns of numbers."""
    with_word_units: list[int]
    """The numeric columns whose unit is a word, as in "3 tonnes"."""
    has_quoted_labels: bool = False
    """Whether every row starts with a quoted cell, as the row names that R writes do."""

    @classmethod
    def of(cls, records: list[Record], delimiter: str | None) -> "Shape":
        with_numbers = [record for record in records if not record.is_comment and any(map(is_measure, record.cells))]
        rows = [record.cells for record in with_numbers]
        if not rows:
            raise NoNumbersError("it holds no numbers") if records else InputError("it is empty")
        fractions = [1.0 if delimiter else sum(map(is_measure, row)) / len(row) for row in rows]
        width = commonest_width(list(zip(map(len, rows), fractions, strict=True)), delimiter)
        require_few_enough_columns(width)
        columns = list(map(list, zip(*[row for row in rows if len(row) == width][-_MOST_ROWS:], strict=True)))
        numeric = [j for j, cells in enumerate(columns) if kind_of(cells) is ColumnKind.NUMBER]
        if not numeric:
            raise NoNumbersError("it holds no column of numbers")
        with_word_units = [j for j in numeric if not is_quantity(columns[j][-1]) and has_one_unit(columns[j])]
        return cls(delimiter, width, numeric, with_word_units, all(record.is_quoted for record in with_numbers))

    def numeric_cells(self, record: Record) -> list[str]:
        return [record.cells[j] for j in self.numeric if j < len(record.cells)]

    def holds_numbers(self, record: Record) -> list[bool]:
        """For each numeric column, whether the record's cell holds a number, with or without a unit."""
        cells = zip(self.numeric, self.numeric_cells(record), strict=False)
        return [is_measure(cell) if j in self.with_word_units else is_quantity(cell) for j, cell in cells]

    def is_valid_row(self, record: Record) -> bool:
        """Whether the record has the full width, and a number or a missing value in every numeric column."""
        cells, values = self.numeric_cells(record), self.holds_numbers(record)
        is_filled = all(value or is_missing(cell) for cell, value in zip(cells, values, strict=True))
        is_data = not (record.is_comment or record.is_rule)
        return len(record.cells) == self.width and is_data and is_filled and any(cells)

    def split_at_blanks(self, record: Record) -> Record:
        """In a tab-separated table, split a line that has no tab and one word for each column. Leave any other."""
        if self.delimiter != "\t" or len(record.cells) > 1 or len(words := record.cells[0].split()) != self.width:
            return record
        return record._replace(cells=words)

    def as_row(self, record: Record) -> Record:
        """Apply `split_at_blanks` if that gives a row of two or more values. With one, "Census 2020" would be a row."""
        split = self.split_at_blanks(record)
        if split is record or sum(is_number(cell) or is_date(cell) or is_missing(cell) for cell in split.cells) < 2:
            return record
        return split if self.may_be_row(split) else record

    def remark_beside(self, record: Record) -> str:
        """Return the words without digits that follow the last column of a valid row, or the empty string."""
        row, beyond = record.cells[: self.width], " ".join(record.cells[self.width :]).strip()
        is_remark = remark_in(f"0 {beyond}").strip() == beyond
        return beyond if is_remark and self.is_valid_row(record._replace(cells=row)) else ""

    def may_be_row(self, record: Record) -> bool:
        """Whether the record is a row, valid or damaged. A doubtful one counts, so that it is refused, not skipped."""
        cells = self.numeric_cells(record)
        if record.is_comment or not cells:
            return False
        if len(record.cells) == self.width:
            return any(map(is_number, cells)) or (
                self.is_valid_row(record) and (all(cells) or any(self.holds_numbers(record)))
            )
        return all(is_quantity(cell) or is_missing(cell) for cell in cells) and any(map(is_number, cells))
