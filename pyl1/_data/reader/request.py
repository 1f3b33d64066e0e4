"""The user's options for reading a file, and the limits on any file."""

import math
from dataclasses import dataclass

from ..._base.errors import InputError
from ..._base.matrices import MOST_DENSE_COLUMNS

FORMATS = ("csv", "tsv", "whitespace", "xlsx", "cards", "parquet")
DATE_ORDERS = ("dmy", "mdy", "ymd")
TOTALS = ("drop", "keep")

# The limit on a file, and on what it unpacks to.
LIMIT_MB = 1024
# The limit on an unpacked workbook, whose cells are all held as Python objects.
XLSX_LIMIT_MB = 256
# The limit on a line, in bytes. It allows about 500 for each of MOST_DENSE_COLUMNS columns.
LONGEST_LINE = 1 << 20
# The limit on a cell, in characters. It is that of Python's csv module.
LONGEST_CELL = 1 << 17
# The limit on a number, in characters. Exact work on longer numbers would take minutes.
LONGEST_NUMBER = 4000


@dataclass(frozen=True)
class Request:
    """The options and limits for one file. A column goes by name or by number from 1; None lets the reader choose."""

    y: str | None = None
    x: str | None = None
    weights: str | None = None
    groups: str | None = None
    formula: str | None = None
    intercept: bool = True
    """Whether a formula has an intercept unless it says otherwise."""
    format: str | None = None
    header: bool | None = None
    decimal: str | None = None
    date_order: str | None = None
    totals: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_lines: int = 0
    drop_missing: bool = False
    ignore_remarks: bool = False
    exact: bool = False
    """Whether to keep each cell's decimal text in place of its float."""
    exact_columns: frozenset[int] = frozenset()
    """The columns, from 0, whose decimal text is kept even without `exact`."""
    most_rows: int | None = None
    most_cells: int | None = None
    most_rows_of_port_input: int | None = None
    """Replaces `most_rows` for an input that `pyl1 check` saved, whose size the user did not choose."""

    @property
    def leaves_columns_open(self) -> bool:
        """Whether the reader may have to choose the response or the predictors. A dot in a formula asks it to."""
        return "." in self.formula if self.formula else None in (self.x, self.y)

    def keeps_text_of(self, column: int) -> bool:
        return self.exact or column in self.exact_columns

    def row_limit(self, width: int) -> float:
        """The most rows allowed when `width` columns are used."""
        return min(self.most_rows or math.inf, (self.most_cells or math.inf) / width)

    def require_few_enough_rows(self, rows: int, width: int) -> None:
        if rows > (most := self.row_limit(width)):
            raise InputError(f"it has more than {int(most):,} rows, this command's limit with {width} columns")


def require_few_enough_columns(width: int) -> None:
    if width > MOST_DENSE_COLUMNS:
        raise InputError(f"it has {width:,} columns, past the limit of {MOST_DENSE_COLUMNS:,}")
