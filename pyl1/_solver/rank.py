"""Which columns depend on earlier ones, decided as a fit would decide it, but without the fit."""

import contextlib

import numpy as np

from .linalg.orthonormal import OrthonormalBasis
from .linalg.precision import BreakdownError
from .program import Program
from .shapes import needs_sparse_route
from .solve import solve_l1


def independent_columns(program: Program) -> list[int]:
    """The columns of the program's A that do not depend on earlier ones, in order. Its numbers must be finite."""
    with np.errstate(all="ignore"), contextlib.suppress(BreakdownError):
        if needs_sparse_route(program):
            from .linalg.coordinates import Coordinates  # SciPy is slow to import

            return sorted(Coordinates(program.X, program.intercept).places.tolist())
        if not (basis := OrthonormalBasis(program.X, program.intercept)).is_rank_doubtful:
            return basis.columns.tolist()
    # Rounding hides the rank, and a fit has more careful ways to find it.
    return solve_l1(program).independent_columns()
