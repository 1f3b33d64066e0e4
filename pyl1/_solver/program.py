"""The piecewise-linear program that every linear fit here becomes, and a vertex of it.

With residuals r = y - A b and weights w, it minimises

    sum(w max(low r, high r)) - linear_term . b.

Each row's loss has two slopes: w low for a negative residual, and w high for a positive one. L1 has low = -1 and
high = 1, and the quantile tau has low = 2 tau - 2 and high = 2 tau. The dual program is

    maximise y . d  subject to  w low <= d <= w high  and  A'd + linear_term = 0,

and the d are the multipliers. At a vertex, the fit passes through as many independent rows as there are columns: the
basis. Each other row has a side, 1 above the fit and -1 below, and its multiplier is its slope on that side. The
equations then fix the basis rows' multipliers. The vertex is optimal if those lie within their bounds too.
"""

import enum
import functools
from dataclasses import dataclass, replace

import numpy as np

from .._base.inputs import Cells, Floats, Rows
from .._base.matrices import Matrix, with_ones
from .linalg.scales import has_huge_entry

OBJECTIVE_TOLERANCE = 2.0**-35
"""The largest relative error bound, 3e-11, that is accepted for an objective.

Derived: the objective is promised to 1e-10, and this leaves a margin for the terms that a first-order bound omits.
"""

RESIDUAL_ROUNDINGS = 16
"""A residual ties with zero if it is within this many times eps (|y| + |a| . |b|).

As in fortran/solver/verification.f90, which gives the reason.
"""

ZERO_COEFFICIENT = 2.0**-30
"""A coefficient below this fraction of its own error bound is returned as 0. As in fortran/solver/driver.f90."""

# Derived: the simplex method lets a multiplier err by up to 1e-4 of its weight, and a tie has the same limit. One
# that is further inside its bounds than both together, with as much again to spare, does not tie.
PLAINLY_INSIDE = 3e-4

# Few, since `unique` and `dual` ask of every fit whether its basis is huge.
_PROBES_FOR_HUGE = 16


class Status(enum.IntEnum):
    """How a solve ended. The numbers are those of fortran/solver/state.f90."""

    SOLVED = 0
    UNPROVED = 1
    """A limit on iterations was reached, or the answer failed its check."""
    UNBOUNDED = 2
    ILL_CONDITIONED = 3
    """Or some number is not finite."""
    OUT_OF_MEMORY = 4
    ILL_SCALED_SAMPLE = 5
    """Only `dense/preprocessing.py` gives this."""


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
        """The number of columns of A."""
        return int(self.X.shape[1] + self.intercept)

    def design(self) -> Floats:
        """A, as a new array."""
        return with_ones(self.X, self.intercept)

    def row_weights(self) -> Floats:
        return np.ones(len(self.y)) if self.weights is None else self.weights

    def slopes(self, sides: Cells) -> Floats:
        """Each row's slope on that side, and 0 for side 0."""
        slopes = np.array([0.0, self.high, self.low]).take(np.sign(sides))
        return slopes if self.weights is None else slopes * self.weights

    def take(self, rows: Rows, linear_term: Floats | None = None) -> "Program":
        """The program of those rows alone, with that linear term."""
        is_by_rows = isinstance(self.X, np.ndarray) and self.X.flags.c_contiguous
        X = self.X.take(rows, axis=0) if is_by_rows else self.X[rows]
        weights = None if self.weights is None else self.weights[rows]
        return Program(X, self.intercept, self.y[rows], weights, self.low, self.high, linear_term)

    def take_columns(self, columns: list[int]) -> "Program":
        """The program of those columns of A alone. It must have no linear term."""
        return self if len(columns) == self.width else replace(self, X=self.design()[:, columns], intercept=False)

    def at_quantile(self, tau: float) -> "Program":
        return replace(self, low=2 * tau - 2, high=2 * tau)

    def has_huge_row(self, rows: Cells) -> bool:
        """Whether one of those rows has an x or y that is many thousand times others in its column."""
        sample = slice(None, None, len(self.y) // _PROBES_FOR_HUGE + 1)
        return has_huge_entry(*(np.column_stack([self.X[some], self.y[some]]) for some in (rows, sample)))

    # The next three are overridden by `RecodedProgram`, in dense/recoding.py.

    def recoding(self) -> tuple[Cells, Floats]:
        """How the Fortran is to read the columns: see the type `table` in fortran/solver/table.f90."""
        return _identity_recoding(self.width, self.intercept)

    def rare_rows(self) -> Rows:
        """Rows that are known to keep the columns independent, and that a sample may miss."""
        return np.empty(0, dtype=np.intp)

    def plain(self) -> "Program":
        """The same program with any recoding applied to X."""
        return self


@dataclass(slots=True)
class Vertex:
    """The fields are in the order in which the Fortran returns them."""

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
    """A bound on the objective's distance from the minimum: its rounding error plus the duality gap."""
    iterations: int = 0
    status: int = Status.SOLVED

    def is_precise(self) -> bool:
        return self.error <= OBJECTIVE_TOLERANCE * self.objective

    def is_plainly_unique(self, program: Program) -> bool:
        """Whether every basis multiplier is well inside its bounds, so that the objective rises along every edge."""
        multipliers = self.basis_dual / (1.0 if program.weights is None else program.weights[self.basis])
        return bool((np.minimum(multipliers - program.low, program.high - multipliers) > PLAINLY_INSIDE).all())

    def dual(self, program: Program) -> Floats:
        """Every row's multiplier."""
        dual = program.slopes(self.sides)
        dual[self.basis] = self.basis_dual
        return dual


@functools.lru_cache(maxsize=8)
def _identity_recoding(width: int, intercept: bool) -> tuple[Cells, Floats]:
    return np.arange(width, dtype=np.int32) - np.int32(intercept), np.eye(width, order="F")
