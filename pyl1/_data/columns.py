"""The three kinds of column that frames and files are read into.

Each has a `name`, a length, `values` that are NaN where an entry is missing, and `take`, which copies some of its rows.
"""

import datetime
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from .._base import inputs
from .._base.inputs import Cells, Floats, Rows

NANOSECONDS_A_DAY = 86_400 * 10**9
MISSING = -1
"""The code of a missing category."""


@dataclass(frozen=True, eq=False)
class Numbers:
    name: str
    cells: Cells
    """As they were given: doubles, integers, decimal text or fractions."""

    @cached_property
    def values(self) -> Floats:
        return inputs.floats(self.cells, f"column {self.name!r}", 1)

    def __len__(self) -> int:
        return len(self.cells)

    def take(self, rows: Rows) -> Self:
        return replace(self, cells=self.cells.take(rows))


@dataclass(frozen=True, eq=False)
class Categories:
    name: str
    codes: Rows
    """Each row's place in `levels`, or MISSING."""
    levels: Sequence[Hashable]
    """In order: the first that a fitted row has is the reference, which the others are compared with."""
    is_text: bool = False
    """Whether this is plain text, which may yet spell numbers, and not a column declared to be categorical."""

    @classmethod
    def sorted(cls, name: str, codes: Rows, levels: Sequence[Any], is_text: bool = False) -> Self:
        """For levels that came in no meaningful order, so that the reference does not depend on the rows' order."""
        try:
            order = sorted(range(len(levels)), key=levels.__getitem__)
        except TypeError:  # such as words beside numbers
            order = sorted(range(len(levels)), key=lambda place: str(levels[place]))
        new_codes = np.append(np.argsort(order), MISSING).astype(np.intp)
        return cls(name, new_codes[codes], [levels[place] for place in order], is_text)

    @property
    def values(self) -> Floats:
        return np.where(self.codes == MISSING, np.nan, self.codes)

    def __len__(self) -> int:
        return len(self.codes)

    def levels_present(self) -> tuple[Hashable, ...]:
        return tuple(self.levels[code] for code in np.unique(self.codes[self.codes != MISSING]).tolist())

    def labels(self) -> Cells:
        """Each row's level, or None."""
        return np.fromiter([*self.levels, None], dtype=object)[self.codes]

    def take(self, rows: Rows) -> Self:
        return replace(self, codes=self.codes[rows])


@dataclass(frozen=True, eq=False)
class Dates:
    """Held in two parts, which doubles hold exactly, so that no unit overflows and every unit gives the same bits."""

    name: str
    values: Floats
    """Whole days since 1970."""
    nanoseconds: Floats
    """Since the start of that day."""
    has_zone: bool = False
    """Whether they came with a time zone. If so, they are held in UTC."""
    is_duration: bool = False
    """Whether they are lengths of time, which count from zero."""

    @classmethod
    def of(cls, name: str, moments: Cells, has_zone: bool = False) -> Self:
        """From NumPy's datetime64 or timedelta64, in any unit."""
        is_duration = moments.dtype.kind == "m"
        days = moments.astype("m8[D]" if is_duration else "M8[D]")  # rounds down
        nanoseconds = (moments - days).astype("m8[ns]").astype(np.int64)
        parts = (np.where(np.isnat(moments), np.nan, part) for part in (days.astype(np.int64), nanoseconds))
        return cls(name, next(parts), next(parts), has_zone, is_duration)

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Rows) -> Self:
        return replace(self, values=self.values[rows], nanoseconds=self.nanoseconds[rows])


Column = Numbers | Categories | Dates


def moment_in_iso_form(days: float, nanoseconds: float, has_zone: bool) -> str:
    """Such as 2024-01-31 or 2024-01-31T08:30:00Z."""
    date = str(np.datetime64(int(days), "D"))
    if not (nanoseconds or has_zone):
        return date
    seconds, rest = divmod(int(nanoseconds), 10**9)
    clock = str(datetime.timedelta(seconds=seconds)).zfill(8) + f".{rest:09}".rstrip(".0")
    return f"{date}T{clock}{'Z' * has_zone}"
