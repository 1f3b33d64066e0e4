"""What every solver returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from .._base.errors import ConvergenceError
from .._base.inputs import Cells, Floats, Rows
from .._base.levels import Level
from .program import Program, Vertex


class Reference(NamedTuple):
    """The rank + 1 rows that fix a minimax fit. Approximation theory calls them its reference."""

    rows: Rows
    signs: Floats
    """Of their residuals, whose weighted sizes all equal the minimum."""
    multipliers: Floats
    """None is negative, and their sum is 1."""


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
    program: Program | None = None
    """What was solved. It is kept with `vertex` or `reference`, so that `ties/` can decide uniqueness later."""
    vertex: Vertex | None = None
    """Of an L1 or quantile fit."""
    reference: Reference | None = None
    """Of a minimax fit that is not perfect."""
    dual: Floats | None = None
    """None if it is still to be worked out from the vertex."""
    unique: bool | None = None
    """None if it is still to be decided."""
    decide_unique: Callable[[], bool] | None = None
    """How `sparse/` decides that for its own fits. It reads the program's arrays again."""
    levels: tuple[Level, ...] | None = None
    loss: float | None = None
    """The objective without the penalty, if there may be one."""
    constraint_dual: Floats | None = None
    """A multiplier for each linear constraint."""

    def independent_columns(self) -> list[int]:
        return list(range(len(self.coef)) if self.columns is None else self.columns)


class UnprovedError(ConvergenceError):
    """No floating-point answer passed its check, and exact arithmetic cannot take over. Catch `pyl1.ConvergenceError`.

    Despite the name, the check is not a proof. The multipliers must be within their bounds and the residuals on their
    sides, to within estimated rounding errors, and the objective's error must be below a relative 2^-35, or 3e-11.
    The sparse route, which raises this, estimates those errors from three random probes with a fixed seed.

    It is raised when that check fails for:

    - a sparse X that is too large to be made dense: over 2,000 columns or 200 million cells;
    - a fit with a penalty, bounds or constraints, or a noncrossing one, of over 200 columns or 2 million cells.

    It is also raised, at any size, when constraints are too nearly infeasible for doubles, and when columns are too
    nearly dependent for a noncrossing fit or for the standard errors of a sparse one.
    """

    def __init__(self, message: str = "") -> None:
        super().__init__(
            message
            or "rounding errors are too large to confirm an optimum, and the problem is too large for exact "
            "arithmetic; look for huge values, and centre columns such as timestamps before multiplying them by "
            "indicators"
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
        program,
        vertex,
    )
