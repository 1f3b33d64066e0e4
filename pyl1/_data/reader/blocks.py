"""A run of a table's rows, as a parser hands them over."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Protocol

from ..._base.inputs import Floats, Rows
from .records import Record
from .schema import Schema

Texts = Any
"""A column's cells: a list of tidied strings, or an Arrow array of strings as they stand in the file."""


class Wanted(NamedTuple):
    """The columns to parse."""

    plain: set[int]
    """Those that seem to hold plain numbers, which a parser may give as doubles."""
    needed: set[int]
    """Those that every row must have. They include the plain ones."""
    optional: set[int]
    """Those that are only looked through, and which a short row may lack."""
    mark: str


@dataclass
class Block:
    lines: Rows
    """Each row's line in the file."""
    doubles: dict[int, Floats] = field(default_factory=dict)
    """Finite, or NaN for a missing cell."""
    texts: dict[int, Texts] = field(default_factory=dict)
    done: float = 1.0
    """The share of the file that has been read."""


class Grid(Protocol):
    """A table in any format."""

    schema: Schema
    sample: list[Record]
    """The first rows, as text."""
    delimiter: str | None
    typed: set[int]
    """The columns that the file stores as numbers, whose text has a decimal point whatever other cells have."""

    def count_rows(self, most: float) -> int:
        """Quickly, without parsing them. It may stop once the count is past `most`."""

    def blocks(self, wanted: Wanted) -> Iterator[Block]: ...
