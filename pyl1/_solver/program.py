"""The piecewise-linear program that every linear fit here becomes, and a vertex of it.

With residuals r = y - A b, it minimises

    sum(w max(low r, high r)) - linear_term . b.

Each row has two slopes: w low for a negative residual, and w high for a positive one. The dual program maximises
y . d over w low <= d <= w high, subject to A'd + linear_term = 0; the d are the multipliers. At a vertex, as many
independent rows as there are columns, the basis, have r = 0. Each other row's multiplier is then the slope on its
side, and the vertex is optimal if the basis rows' multipliers lie within their bounds too.
"""

import enum
import functools
from dataclasses import dataclass, replace

import numpy as np

from .._base.inputs import Cells, Floats, Rows
from .._base.matrices import Matrix

EPS = 2.0**-52
TINY = 1e-300
"""Added to a divisor that may be zero. It is below any number that matters, and above underflow."""

# The objective is promised to 1e-10. This share, 3e-11, leaves a margin for what the error bound does not count.
PRECISE_SHARE = 2.0**-35
# These two are as in fortran/solver/verification.f90 and driver.f90, which say where their sizes come from.
ROUNDINGS_OF_A_ROW = 16
TRUE_ZERO = 2.0**-30


class Status(enum.IntEnum):
    """As in fortran/solver/state.f90."""

    SOLVED = 0
    UNPROVED = 1
    UNBOUNDED = 2
    ILL_CONDITIONED = 3
    """Or some number is not finite."""
    OUT_OF_MEMORY = 4
    ILL_SCALED_SAMPLE = 5
    """Only the preprocessing gives this."""


@dataclass(slots=True)
class Program:
    """A is X, after a column of ones if there is an intercept. Only the L1 and quantile solves take a sparse X."""

    X: Matrix
    intercept: bool
    y: Floats
    weights: Floats | None = None
    low: float = -1.0
    high: float = 1.0
    linear_term: Floats | None = None

    @property
    def width(self) -> int:
        return int(self.X.shape[1] + self.intercept)

    def design(self) -> Floats:
        return with_ones(self.X, self.intercept)

    def row_weights(self) -> Floats:
        return np.ones(len(self.y)) if self.weights is None else self.weights

    def slopes(self, sides: Cells) -> Floats:
        """Each row's slope on that side, and 0 for side 0."""
        slopes = np.array([0.0, self.high, self.low]).take(np.sign(sides))
        return slopes if self.weights is None else slopes * self.weights

    def take(self, rows: Rows, linear_term: Floats | None = None) -> "Program":
        is_by_rows = isinstance(self.X, np.ndarray) and self.X.flags.c_contiguous
        X = self.X.take(rows, axis=0) if is_by_rows else self.X[rows]
        weights = None if self.weights is None else self.weights[rows]
        return Program(X, self.intercept, self.y[rows], weights, self.low, self.high, linear_term)

    def at_quantile(self, tau: float) -> "Program":
        return replace(self, low=2 * tau - 2, high=2 * tau)

    def recoding(self) -> tuple[Cells, Floats]:
        """How the Fortran is to read the columns: see the type `table` in fortran/solver/table.f90."""
        return _as_they_stand(self.width, self.intercept)

    def rare_rows(self) -> Rows:
        """Any that are known to keep the columns independent, and that a sample may miss."""
        return np.empty(0, dtype=np.intp)

    def plain(self) -> "Program":
        """With X as it is to be read."""
        return self


@dataclass(slots=True)
class Vertex:
    coef: Floats
    basis: Cells
    basis_dual: Floats
    """The multipliers of the basis rows."""
    coef_errors: Floats | None
    """Column k is the change of coef when basis row k's y changes by its own rounding error."""
    sides: Cells
    """1 for a row whose multiplier is at its upper bound, -1 at its lower bound, and 0 in the basis."""
    fitted: Floats
    residuals: Floats
    objective: float
    """Without the linear term."""
    error: float = 0.0
    """How far the objective may be from the minimum: its rounding error plus the duality gap."""
    iterations: int = 0
    status: int = Status.SOLVED

    def is_precise(self) -> bool:
        return self.error <= PRECISE_SHARE * self.objective

    def dual(self, program: Program) -> Floats:
        dual = program.slopes(self.sides)
        dual[self.basis] = self.basis_dual
        return dual


@functools.lru_cache(maxsize=8)
def _as_they_stand(width: int, intercept: bool) -> tuple[Cells, Floats]:
    return np.arange(width, dtype=np.int32) - np.int32(intercept), np.eye(width, order="F")


def with_ones(X: Floats, intercept: bool) -> Floats:
    """The design as a new array, column by column in memory."""
    design = np.ones((len(X), X.shape[1] + intercept), order="F")
    design[:, int(intercept) :] = X
    return design
