"""The general program, in which each row has its own two slopes, and what is known of its optimal vertex."""

from dataclasses import dataclass

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Matrix
from ..program import Program


@dataclass(frozen=True)
class GeneralProgram:
    """With residuals r = y - A b, it minimises sum(max(low r, high r)), where low <= 0 <= high in every row.

    A is X, dense or sparse, after a column of ones if there is an intercept. An infinite slope forbids that side.
    """

    X: Matrix
    intercept: bool
    y: Floats
    low: Floats
    high: Floats

    @classmethod
    def of(cls, program: Program) -> "GeneralProgram":
        weights = program.row_weights()
        return cls(program.X, program.intercept, program.y, program.low * weights, program.high * weights)

    def take(self, rows: Rows) -> "GeneralProgram":
        return GeneralProgram(self.X[rows], self.intercept, self.y[rows], self.low[rows], self.high[rows])

    @property
    def width(self) -> int:
        return int(self.X.shape[1] + self.intercept)


@dataclass(frozen=True)
class GeneralVertex:
    """An optimal vertex. `../program.py` has the terms."""

    coef: Floats
    columns: Rows
    """The columns that do not depend on earlier ones, in order."""
    basis: Rows
    fitted: Floats
    residuals: Floats
    dual: Floats
    sides: Cells
    """The bound at which each multiplier is: 1, -1 or 0. Unlike in a `Vertex`, a basis row may have a side too."""
    is_on_the_fit: Cells
    """Whether each residual is zero, to within the rounding of the data."""
    iterations: int


def losses(residuals: Floats, low: Floats, high: Floats) -> Floats:
    """Each row's loss."""
    return np.maximum(low * residuals, high * residuals)
