"""What every solver returns."""

from collections.abc import Sequence
from dataclasses import dataclass

from .._base.inputs import Cells, Floats
from .._base.levels import Level
from .program import Program, Vertex


@dataclass(slots=True)
class Solution:
    coef: Floats
    fitted: Floats
    residuals: Floats
    objective: float
    iterations: int
    columns: Sequence[int] | None
    """The columns that do not depend on earlier ones; None for all."""
    basis: Cells
    equivalent: tuple[Program, Vertex] | None
    """A linear program with the same optima, and its optimal vertex. None if the optimum is unique at full rank."""
    dual: Floats | None = None
    """None if it is that vertex's."""
    unique: bool | None = None
    """None if it is still to be decided."""
    levels: tuple[Level, ...] | None = None
