"""Linear programs in floating point. They take arrays of doubles in which every weight is positive.

The solver knows rows and columns. It knows nothing of names, data frames or observations. `program.py` states the
problem and its terms, and `solve.py` has one entry for each kind of optimum.
"""

from .barrodale_roberts import customary_line
from .canonical import levels_of
from .dual import balanced_dual
from .face import Face
from .orthonormal import OrthonormalBasis
from .program import Program, with_ones
from .solution import Solution
from .solve import NotFiniteError, solve_l1, solve_least_power, solve_minimax, solve_rlsad, solve_sli
from .subspaces import null_space
from .uniqueness import is_unique, is_unique_by_multipliers
from .wide_range import has_huge_basis_row

__all__ = [
    "Face",
    "NotFiniteError",
    "OrthonormalBasis",
    "Program",
    "Solution",
    "balanced_dual",
    "customary_line",
    "has_huge_basis_row",
    "is_unique",
    "is_unique_by_multipliers",
    "levels_of",
    "null_space",
    "solve_l1",
    "solve_least_power",
    "solve_minimax",
    "solve_rlsad",
    "solve_sli",
    "with_ones",
]
