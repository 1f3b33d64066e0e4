"""The three kinds of column that frames and files are read into."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from .._base.inputs import Cells, Floats, Rows


@dataclass(frozen=True, eq=False)
class Numbers:
    name: str
    values: Floats
    """NaN where one is missing."""
    exact: Cells | None = None
    """The numbers as they were given, such as integers or decimal text, if doubles may not hold them."""


@dataclass(frozen=True, eq=False)
class Categories:
    name: str
    codes: Rows
    """Each row's place in `levels`, or -1 where it is missing."""
    levels: tuple[Hashable, ...]
    """In order: the first that a fitted row has is the one that the others are compared with."""


@dataclass(frozen=True, eq=False)
class Dates:
    name: str
    moments: NDArray[np.datetime64]
    """In any unit from days down, and NaT where one is missing."""
    has_zone: bool = False
    """Whether they came with a time zone. If so, they are held in UTC."""


Column = Numbers | Categories | Dates
