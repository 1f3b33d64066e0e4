"""A column that a file is read into."""

from dataclasses import dataclass

from .._base.inputs import Cells, Floats


@dataclass(frozen=True, eq=False)
class Numbers:
    name: str
    values: Floats
    """NaN where one is missing."""
    exact: Cells | None = None
    """The numbers as they were given, such as integers or decimal text, if doubles may not hold them."""
