"""Which route suits a problem's shape. The thresholds were tuned on the benchmark, and change only the time."""

import numpy as np

from .._base.inputs import Floats
from .._base.matrices import Matrix
from .program import Program

# The Fortran's steps grow with the cube of the columns, but its working set spares it most of the rows. So it is the
# quicker up to so many columns, and past that if the rows are more than this share of their square.
_MOST_NARROW_COLUMNS, _ROWS_OF_A_TALL_DESIGN = 140, 0.25
# Up to this size, trying the Fortran twice on ill-scaled data costs little beside the careful route.
_MOST_ROWS_IF_SMALL, _MOST_COLUMNS_IF_SMALL = 1000, 10
# A dense array is treated as sparse from so many columns, if at most this share of so many rows' cells is not zero.
_FEWEST_SPARSE_COLUMNS, _MOSTLY_ZERO, _PROBES = 64, 1 / 16, 100


def is_small(X: Matrix) -> bool:
    return type(X) is np.ndarray and len(X) <= _MOST_ROWS_IF_SMALL and X.shape[1] <= _MOST_COLUMNS_IF_SMALL


def is_wide(rows: int, width: int) -> bool:
    """Whether the interior-point method, whose work is level-3 BLAS, is quicker than the Fortran simplex method."""
    return width > _MOST_NARROW_COLUMNS and rows <= _ROWS_OF_A_TALL_DESIGN * width**2


def is_mostly_zero(X: Floats) -> bool:
    """As with the indicators of many levels."""
    if X.shape[1] < _FEWEST_SPARSE_COLUMNS:
        return False
    probes = X[:: len(X) // _PROBES + 1]
    return bool(np.count_nonzero(probes) <= _MOSTLY_ZERO * probes.size)


def needs_general_route(program: Program) -> bool:
    X = program.X
    if not isinstance(X, np.ndarray):
        return True
    return X.shape[1] >= _FEWEST_SPARSE_COLUMNS and (is_wide(*X.shape) or is_mostly_zero(X))
