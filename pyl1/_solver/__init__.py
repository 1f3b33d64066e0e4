"""Linear programs in floating point. They take arrays of doubles in which every weight is positive.

The solver knows rows and columns. It knows nothing of names, data frames or observations. `program.py` states the
problem and its terms, and `solve.py` has one entry for each kind of optimum.
"""

from .barrodale_roberts import customary_line
from .canonical import levels_of
from .dual import balanced_dual
from .face import Face
from .l1 import solve_if_bounded
from .many import WarmRefit, solve_quantiles
from .minimax import solve_minimax_within
from .nonnegative import nonnegative_least_squares
from .orthonormal import OrthonormalBasis
from .path import least_zeroing_factor
from .program import Program, Vertex, with_ones
from .scales import probes_of, unit_of
from .shapes import is_mostly_zero
from .solution import Solution
from .solve import (
    NotFiniteError,
    restricted_solver,
    solve_l1,
    solve_least_power,
    solve_minimax,
    solve_rlsad,
    solve_sli,
    weighted_design,
)
from .subspaces import null_space
from .uniqueness import is_unique, is_unique_by_multipliers
from .wide_range import has_huge_basis_row

__all__ = [
    "Face",
    "NotFiniteError",
    "OrthonormalBasis",
    "Program",
    "Solution",
    "Vertex",
    "WarmRefit",
    "balanced_dual",
    "customary_line",
    "has_huge_basis_row",
    "is_mostly_zero",
    "is_unique",
    "is_unique_by_multipliers",
    "least_zeroing_factor",
    "levels_of",
    "nonnegative_least_squares",
    "null_space",
    "probes_of",
    "restricted_solver",
    "solve_if_bounded",
    "solve_l1",
    "solve_least_power",
    "solve_minimax",
    "solve_minimax_within",
    "solve_quantiles",
    "solve_rlsad",
    "solve_sli",
    "unit_of",
    "weighted_design",
    "with_ones",
]
