"""What every solver returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from .._base.errors import ConvergenceError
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
    decide_unique: Callable[[], bool] | None = None
    """How that is decided, if not from `equivalent`. It reads the program's arrays again."""
    loss: float | None = None
    """The objective without the penalty, if there may be one."""
    constraint_dual: Floats | None = None
    """A multiplier for each linear constraint."""

    def independent_columns(self) -> list[int]:
        return list(range(len(self.coef)) if self.columns is None else self.columns)


class UnprovedError(ConvergenceError):
    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "double precision proves no optimum here, and the problem is too large for rational arithmetic; "
            "look for huge values, and centre columns such as timestamps before multiplying them by indicators"
        )


def solution_at(program: Program, vertex: Vertex, columns: Sequence[int] | None) -> Solution:
    return Solution(
        vertex.coef,
        vertex.fitted,
        vertex.residuals,
        vertex.objective,
        vertex.iterations,
        columns,
        vertex.basis,
        (program, vertex),
    )
