"""Linear programs in floating point. They take arrays of doubles in which every weight is positive.

The solver knows rows and columns. It knows nothing of names, data frames or observations.
"""

from .canonical import levels_of
from .dual import balanced_dual
from .face import Face
from .frame import OrthonormalBasis, null_space
from .program import Program, with_ones
from .solution import Solution
from .solve import NotFiniteError, solve_l1, solve_lp, solve_minimax, solve_rlsad, solve_sli
from .spread import has_huge_basis_row
from .uniqueness import is_unique, is_unique_by_multipliers

__all__ = [
    "Face",
    "NotFiniteError",
    "OrthonormalBasis",
    "Program",
    "Solution",
    "balanced_dual",
    "has_huge_basis_row",
    "is_unique",
    "is_unique_by_multipliers",
    "levels_of",
    "null_space",
    "solve_l1",
    "solve_lp",
    "solve_minimax",
    "solve_rlsad",
    "solve_sli",
    "with_ones",
]
