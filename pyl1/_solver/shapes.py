"""Which route suits a problem's shape. The thresholds were tuned on the benchmark, and change only the time."""

import numpy as np

from .program import Program

_FEWEST_WIDE_COLUMNS = 150


def is_wide(width: int) -> bool:
    """Whether the interior-point method, whose work is level-3 BLAS, is quicker than the Fortran simplex method."""
    return width >= _FEWEST_WIDE_COLUMNS


def needs_general_route(program: Program) -> bool:
    return not isinstance(program.X, np.ndarray) or program.X.shape[1] >= _FEWEST_WIDE_COLUMNS
