"""Whether a fit is the only optimum, by the quickest test that can tell."""

import numpy as np

from .condensed import Condensed
from .face import is_plainly_unique
from .program import EPS, Program, Vertex
from .solution import Solution
from .wide_range import has_huge_basis_row, has_wide_range

# Twice the 16 roundings within which the solver lets a row lie on the wrong side.
_CLEARANCE = 32 * EPS
# Past this condition number, the inverse of the basis has too few digits to bound an error with.
_WORST_BASIS = 2.0**40


def is_unique_by_multipliers(program: Program, vertex: Vertex) -> bool:
    """The test of an L1 or quantile fit that needs no pass over the data. False means only that it cannot tell.

    A huge row in the basis can leave other rows within rounding of the fit and on the wrong side, and the multipliers
    then belong to a vertex that is not quite optimal.
    """
    return is_plainly_unique(program, vertex) and not has_huge_basis_row(program, vertex.basis)


def is_unique_by_clearance(program: Program, vertex: Vertex, columns: list[int] | slice = slice(None)) -> bool:
    """The same test beside huge rows: the multipliers hold if no other row is within rounding of the fit."""
    if not is_plainly_unique(program, vertex):
        return False
    design, basis = program.design()[:, columns], vertex.basis
    units = np.abs(design[basis]).max(axis=0)
    square = design[basis] / units
    condition = np.linalg.cond(square)
    if not condition < _WORST_BASIS:
        return False
    inverse = np.abs(np.linalg.inv(square))
    inverse += EPS * condition * inverse.max()  # its own rounding
    sizes, coef = np.abs(design, out=design), np.abs(vertex.coef[columns])
    coef_error = inverse @ (np.abs(program.y[basis]) + sizes[basis] @ coef) / units
    is_clear = vertex.sides * vertex.residuals > _CLEARANCE * (np.abs(program.y) + sizes @ (coef + coef_error))
    return bool(np.count_nonzero(is_clear) == len(design) - len(basis))


def is_unique(program: Program, solution: Solution, is_minimax: bool) -> bool:
    """For an L1, quantile or minimax fit of independent columns. Ties count to within the rounding of the data."""
    assert solution.equivalent is not None
    with np.errstate(all="ignore"):
        if not is_minimax and is_unique_by_clearance(*solution.equivalent):
            return True
        if not has_wide_range(program, solution.basis):
            if is_plainly_unique(*solution.equivalent):
                return True
            face = Condensed(*solution.equivalent).face
            if not face.is_degenerate:
                return face.is_point()
        from .rational_face import is_unique_in_rationals  # FLINT is slow to import

        return is_unique_in_rationals(program, solution, is_minimax)
