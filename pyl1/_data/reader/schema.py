"""The names and kinds of a table's columns. A kind is inferred by counting the kinds of the cells in a sample."""

import enum
import re
from collections import Counter
from dataclasses import dataclass

from .dates import is_date
from .numerals import MISSING_MARKS, NO_UNIT, TRUTH_VALUES, is_missing, is_number, is_quantity, split_unit

# A column is numeric if this fraction of its non-missing cells are numbers. By judgement, and low on purpose: text that
# is taken for numbers gives an error, whereas numbers that are taken for text lose a predictor.
_LEAST_FRACTION_OF_NUMBERS = 1 / 5
# A column of simple numbers and empty cells, joined by line breaks.
_PLAIN_NUMBERS = re.compile(r"(?:(?:-?[0-9]++(?:[.,][0-9]++)?+(?:e[-+]?[0-9]++)?+)?+(?:\n|\Z))++")


class ColumnKind(enum.Enum):
    NUMBER = "number"
    LOGICAL = "TRUE or FALSE"
    DATE = "date"
    TEXT = "text"
    EMPTY = "empty"


@dataclass(frozen=True)
class Schema:
    names: list[str]
    """Each column's name, which is empty where the header gives none."""
    kinds: list[ColumnKind]
    has_header: bool
    row_word: str = "line"
    """The word that precedes a row's number in a message: "line", or "row" for Parquet."""
    has_fixed_columns: bool = False
    """Whether the format itself puts y first and makes every column data, as cards and a port's input do."""
    indexes: tuple[int, ...] = ()
    """The columns that the file itself marks as its rows' labels."""
    categorical: tuple[int, ...] = ()
    """The columns that the file itself marks as categories, even if their levels are numbers."""
    ordered: tuple[int, ...] = ()
    """Those of them whose levels the file puts in an order of its own."""
    strings: tuple[int, ...] = ()
    """The columns that the file itself marks as text. As labels, their cells stand as they are spelt."""

    def label(self, column: int) -> str:
        return self.names[column] or f"column{column + 1}"

    @property
    def labels(self) -> list[str]:
        return [self.label(column) for column in range(len(self.names))]

    def columns_of(self, *kinds: ColumnKind) -> list[int]:
        return [column for column, kind in enumerate(self.kinds) if kind in kinds]

    def place(self, line: int, column: int) -> str:
        """A cell's position, as a message gives it."""
        name = f" ({self.names[column]})" if self.names[column] else ""
        return f"{self.row_word} {line}, column {column + 1}{name}"


def kind_of(cells: list[str]) -> ColumnKind:
    """Infer a column's kind from a sample of its cells. Dates and truth values need a majority of those present."""
    if _PLAIN_NUMBERS.fullmatch(joined := "\n".join(cells)) and joined.strip():  # the usual case, in one step
        return ColumnKind.NUMBER
    present = [cell for cell in cells if not is_missing(cell)]
    others = [cell for cell in present if not is_number(cell)]
    if not present:  # asterisks with no number among them are text, such as ratings
        return ColumnKind.EMPTY if MISSING_MARKS.issuperset(map(str.lower, cells)) else ColumnKind.TEXT
    if 2 * sum(map(is_date, others)) > len(present):
        return ColumnKind.DATE
    if 2 * sum(cell.lower() in TRUTH_VALUES for cell in others) > len(present):
        return ColumnKind.LOGICAL
    quantities = len(present) - len(others) + sum(map(is_quantity, others))
    return (
        ColumnKind.NUMBER
        if quantities >= _LEAST_FRACTION_OF_NUMBERS * len(present) or has_one_unit(present)
        else ColumnKind.TEXT
    )


def has_one_unit(cells: list[str]) -> bool:
    """Whether more than half of the non-missing cells are a number with one and the same unit, as in "3 tonnes"."""
    units = Counter(split_unit(cell)[1] for cell in cells if not is_missing(cell))
    return any(unit != NO_UNIT and 2 * count > units.total() for unit, count in units.items())
