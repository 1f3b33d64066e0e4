"""The floating-point solvers. They take arrays of doubles in which every weight is positive.

The solver knows rows and columns. It knows nothing of names, data frames or observations. Read in this order:

1. `program.py` states the problem and its terms, and `solution.py` what comes back.
2. `solve.py` has one entry for each kind of fit. It chooses the method, by the rules in `shapes.py`.
3. Each folder is one method, and its `__init__.py` introduces it:

   - `dense/`: the simplex method in Fortran, for L1 and quantile fits of up to about 140 columns.
   - `sparse/`: an interior-point method and crossover, for sparse, wide, penalised and constrained fits.
   - `norms/`: minimax and Lp fits.
   - `ties/`: uniqueness and RLSAD, in exact arithmetic on the rows that tie.
   - `linalg/`: the linear algebra that they share.

4. `many.py` makes many fits of one design, and `rank.py` finds its dependent columns without a fit.
5. `rationals.py` is the last resort of every method: if no answer in doubles passes its check, `pyl1.exact` is used.

The comment on each constant says where its value comes from. "Derived" follows from an error bound or a count.
"Tuned" was set by timing, on what it names. "For speed" can change only the time. "Chosen" is a judgement, whose only
support is that the campaigns of docs/verification.md pass. "Limit" only makes sure that a loop ends,
or refuses work that would take too long. eps is 2^-52, and a row's "terms" are |y| + |a| . |b|.
"""

from .._base.matrices import with_ones
from .dense.barrodale_roberts import customary_line
from .dense.driver import solve_if_bounded
from .dense.dual import dual_of
from .linalg.nonnegative import nonnegative_least_squares
from .linalg.orthonormal import OrthonormalBasis
from .linalg.scales import is_mostly_zero, probes_of, unit_of
from .linalg.subspaces import null_space
from .many import WarmRefit, solve_noncrossing, solve_quantiles
from .norms.minimax import solve_minimax_within
from .norms.sequential import levels_of
from .program import Program, Vertex
from .rank import independent_columns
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
from .sparse.path import least_zeroing_factor
from .ties import is_unique

__all__ = [
    "NotFiniteError",
    "OrthonormalBasis",
    "Program",
    "Solution",
    "Vertex",
    "WarmRefit",
    "customary_line",
    "dual_of",
    "independent_columns",
    "is_mostly_zero",
    "is_unique",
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
    "solve_noncrossing",
    "solve_quantiles",
    "solve_rlsad",
    "solve_sli",
    "unit_of",
    "weighted_design",
    "with_ones",
]
