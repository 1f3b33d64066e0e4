"""Hands a general program of few columns to the Fortran simplex method."""

import numpy as np

from ..._base.inputs import Floats
from ..dense.preprocessing import solve_in_fortran
from ..linalg import fortran
from ..linalg.split_matrix import SplitMatrix
from ..program import Program, Vertex
from ..shapes import is_wide


def is_narrow(Z: SplitMatrix) -> bool:
    return not Z.has_sparse_part and not is_wide(Z.height, Z.width)


def guess_by_fortran(Z: SplitMatrix, y: Floats, low: Floats, high: Floats, is_warm: bool) -> Vertex | None:
    """The Fortran has one pair of slopes for all rows. A row's own are a weight times -1 and 1, plus a linear term."""
    module = fortran.library()
    if module is None:
        return None
    centres = (low + high) / 2
    program = Program(Z.dense, False, y, (high - low) / 2, linear_term=Z.careful_sums(centres))
    vertex = solve_in_fortran(module, program, np.zeros(Z.width) if is_warm else None)
    return None if vertex.status else vertex
