"""The interface between the parsers and `gathering`: a `Grid` yields its rows in `Block`s of the `Wanted` columns."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ..._base.inputs import Floats, Rows
from .records import Record
from .schema import Schema

Texts = Any
"""A column's cells: a list of tidied strings, or an Arrow array of strings as they stand in the file."""


class Wanted(NamedTuple):
    """The columns that a parser is to return, by position, and the decimal mark."""

    plain: set[int]
    """The columns that seem to hold bare numbers, which the parser may return as doubles."""
    needed: set[int]
    """The columns that every row must have. They include the plain ones."""
    optional: set[int]
    """The columns that are only searched, for labels of totals or for late values. A short row may lack them."""
    mark: str


class Widths(NamedTuple):
    """The cells of a full row, and the fewest that a row may have."""

    full: int
    least: int


@dataclass
class Block:
    """Consecutive rows of a table. Each wanted column is in either `doubles` or `texts`, under its position."""

    lines: Rows
    """Each row's line in the file."""
    doubles: dict[int, Floats] = field(default_factory=dict)
    """Every entry is finite, or NaN for a missing cell."""
    texts: dict[int, Texts] = field(default_factory=dict)
    strings: dict[int, Any] = field(default_factory=dict)
    """The columns that the file marks as text, as the Arrow arrays that it holds. Only a null is missing."""
    fraction_read: float = 1.0
    """The fraction of the file that has been read, this block included."""


class Grid(Protocol):
    """A table in any format."""

    schema: Schema
    sample: list[Record]
    """The first rows, as text."""
    delimiter: str | None
    typed: set[int]
    """The columns that the file stores as numbers or timestamps. Their decimal mark is always a point."""

    def count_rows(self, most: float) -> int:
        """Count the rows without parsing them. The count may stop once it exceeds `most`."""

    def blocks(self, wanted: Wanted) -> Iterator[Block]: ...
