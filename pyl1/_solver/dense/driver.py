"""The optimum of a dense design, by the quickest of four routes whose answer passes its check.

1. The Fortran on the data as given. This serves all well-scaled data.
2. The same with a few columns recoded as they are read. This serves many rows of timestamps, years and the like.
3. The same in orthonormal coordinates, with iterative refinement.
4. Exact arithmetic.

Each of the first three bounds its own rounding error and duality gap, and hands on if the bound is too large.
"""

from dataclasses import replace

import numpy as np

from ..._base.inputs import Floats
from .. import rationals
from ..linalg import fortran
from ..linalg.orthonormal import OrthonormalBasis
from ..program import Program, Status, Vertex
from .preprocessing import solve_in_fortran
from .recoding import find_recoding
from .refinement import refine, solve_well_conditioned

# For speed: on fewer rows than these, or than so many for each column, route 3 is as quick as route 2.
_FEWEST_ROWS_RECODED, _FEWEST_ROWS_OF_A_COLUMN = 1000, 250


def solve_quickly(program: Program) -> tuple[Vertex | None, list[int] | None]:
    """Routes 1 and 2. Also returns the independent columns, or None for all. The vertex may not be precise."""
    module = fortran.library()
    if module is None:
        return None, None
    vertex = solve_in_fortran(module, program, stops_if_ill_scaled=True)
    if not vertex.status and vertex.is_precise():
        return vertex, None
    with np.errstate(all="ignore"):
        is_tall = len(program.y) >= max(_FEWEST_ROWS_RECODED, _FEWEST_ROWS_OF_A_COLUMN * program.width)
        if is_tall and (recoding := find_recoding(program)):
            # Fallback: ill-scaled columns are recoded.
            recoded = solve_in_fortran(module, recoding.program)
            if not recoded.status and recoded.is_precise():
                return recoding.restored(recoded), recoding.columns
    if vertex.status == Status.ILL_SCALED_SAMPLE:
        # Fallback: only the sample was ill scaled, as when it misses a rare category.
        vertex = solve_in_fortran(module, program)
    return None if vertex.status else vertex, None


def solve_carefully(program: Program, near: Vertex | None) -> tuple[Vertex, list[int]]:
    """Routes 3 and 4, for finite data. Also returns the independent columns. `near` is an imprecise answer."""
    with np.errstate(all="ignore"):
        # Fallback: iterative refinement in orthonormal coordinates.
        coordinates = OrthonormalBasis(program.X, program.intercept)
        if coordinates.is_rank_doubtful:
            # Fallback: exact arithmetic, since rounding hides the rank.
            return rationals.solve_quantile(program)
        vertex = refine(program, coordinates, near) if coordinates.rank else None
    columns = coordinates.columns.tolist()
    if vertex is not None:
        return vertex, columns
    # A column that is dependent but for rounding is zeroed, or its rounding errors would be fitted.
    design = program.design() * np.isin(np.arange(program.width), columns)
    # Fallback: exact arithmetic, since refinement is not precise.
    return rationals.solve_quantile(replace(program, X=design, intercept=False))


def solve_if_bounded(program: Program, start: Floats | None = None) -> Vertex | None:
    """The optimum of a well-conditioned program with a linear term. None if the objective falls without end."""
    vertex = solve_well_conditioned(program, start)
    if vertex.status == Status.UNBOUNDED:
        return None
    if vertex.status:
        # Fallback: exact arithmetic for a program with a linear term.
        return rationals.solve_with_linear_term(program)
    return vertex
