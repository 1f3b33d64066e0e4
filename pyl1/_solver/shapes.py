"""Which method suits a problem's shape. The thresholds were tuned on the benchmark. They change no minimum."""

import math
from dataclasses import replace

import numpy as np

from .._base.matrices import Matrix
from .linalg.scales import FEWEST_SPARSE_COLUMNS, is_mostly_zero
from .program import Program

# With m columns the simplex method's work grows as m^3, but its working set spares it most of the n rows. So it is
# the quicker up to this m, and past that if n is more than this fraction of m^2.
_MOST_NARROW_COLUMNS = 140
_ROWS_OF_A_TALL_DESIGN = 0.25
# Up to this size a fit takes microseconds, so the Fortran is tried before any choice is made.
_MOST_ROWS_IF_SMALL = 1000
_MOST_COLUMNS_IF_SMALL = 10
# 32 MB. A larger sparse X stays as it is, since its caller may have no room for more.
_MOST_CELLS_MADE_DENSE = 4_000_000


def is_small(X: Matrix) -> bool:
    return type(X) is np.ndarray and len(X) <= _MOST_ROWS_IF_SMALL and X.shape[1] <= _MOST_COLUMNS_IF_SMALL


def is_wide(rows: int, width: int) -> bool:
    """Whether the interior-point method, whose work is level-3 BLAS, is quicker than the Fortran simplex method."""
    return width > _MOST_NARROW_COLUMNS and rows <= _ROWS_OF_A_TALL_DESIGN * width**2


def in_best_storage(program: Program) -> Program:
    """The same program, with a sparse X of few columns made dense. The simplex method is then many times quicker."""
    X = program.X
    if isinstance(X, np.ndarray) or X.shape[1] >= FEWEST_SPARSE_COLUMNS or math.prod(X.shape) > _MOST_CELLS_MADE_DENSE:
        return program
    return replace(program, X=X.toarray())


def needs_sparse_route(program: Program) -> bool:
    """Whether X is sparse, mostly zero, or wide."""
    X = program.X
    if not isinstance(X, np.ndarray):
        return True
    return X.shape[1] >= FEWEST_SPARSE_COLUMNS and (is_wide(*X.shape) or is_mostly_zero(X))
