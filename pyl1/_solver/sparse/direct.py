"""Solves a small, dense general program by one call of the Fortran simplex method, which checks its own answer.

`driver.py` would take a millisecond to set up and to check what the Fortran solves in microseconds. It is still needed
for whatever is ill scaled, or has a multiplier too near a bound to tell.
"""

import numpy as np

from ..dense.native import solve_whole
from ..linalg import fortran
from ..linalg.precision import EPS
from ..linalg.split_matrix import axis_rows
from ..program import OBJECTIVE_TOLERANCE, PLAINLY_INSIDE, RESIDUAL_ROUNDINGS, Program
from .program import GeneralProgram, GeneralVertex, losses

# For speed: past this n m^2, the set-up of `driver.py` is a small part of the work.
_MOST_WORK = 10**7
# Chosen: a multiplier within this fraction of its range from a bound, 256 eps, is on it.
_ON_A_BOUND = 2.0**-44
# As in fortran/solver/verification.f90: the margin on the rounding that the basis passes on to a row.
_ROUNDINGS_WITH_BASIS = 8


def solve_directly(program: GeneralProgram) -> GeneralVertex | None:
    """None if it does not serve. The slopes are finite, and there is no intercept.

    A row's loss max(low r, high r) is (high - low) / 2 |r| + (high + low) / 2 r: a weighted L1 loss and a linear term.
    """
    X, y, low, high, module = program.X, program.y, program.low, program.high, fortran.library()
    if module is None or not isinstance(X, np.ndarray) or not 0 < X.size * X.shape[1] <= _MOST_WORK:
        return None
    with np.errstate(all="ignore"):
        halves, middles = (high - low) / 2, (high + low) / 2
        as_l1 = Program(X, False, y, halves, linear_term=middles @ X)
        vertex = solve_whole(module, as_l1, summed_length=float(np.linalg.norm(middles)))
        if vertex.status or vertex.coef_errors is None:
            return None
        basis, rounding = vertex.basis.astype(np.intp), EPS * (np.abs(y) + np.abs(X) @ np.abs(vertex.coef))
        tolerances = RESIDUAL_ROUNDINGS * rounding + _ROUNDINGS_WITH_BASIS * np.abs(X @ vertex.coef_errors).sum(axis=1)
        is_on_the_fit = np.abs(vertex.residuals) <= tolerances

        # Rounding counts at a row's own slope, which is 0 for a slack limit; but at both if it may be on either side.
        dual = np.where(vertex.sides > 0, high, low)
        slopes = np.where(is_on_the_fit, high - low, np.abs(dual)) * (vertex.sides != 0)
        error = slopes @ (rounding + np.maximum(-vertex.sides * vertex.residuals, 0))
        clearances = (1 - np.abs(vertex.basis_dual) / halves[basis]) / 2
        is_on_a_bound = clearances <= _ON_A_BOUND
        is_precise = error <= OBJECTIVE_TOLERANCE * losses(vertex.residuals, low, high).sum() < np.inf
        # A basis row with one entry, such as a penalty's, gives its coefficient with no rounding.
        places, axes = axis_rows(X[basis])
        vertex.coef[axes] = y[basis[places]] / X[basis[places], axes] + 0.0
        terms = np.abs(vertex.coef) * np.abs(X).max(axis=0)
        has_false_term = ((terms > 0) & (terms < EPS * terms.max())).any()  # which `driver.py` would make exactly 0
        if has_false_term or not (is_precise and (is_on_a_bound | (clearances > PLAINLY_INSIDE)).all()):
            return None
    dual[basis] = (middles[basis] + vertex.basis_dual).clip(low[basis], high[basis])
    vertex.sides[basis] = np.sign(vertex.basis_dual) * is_on_a_bound
    fit = vertex.fitted, vertex.residuals, dual, vertex.sides, is_on_the_fit
    return GeneralVertex(vertex.coef, np.arange(X.shape[1]), basis, *fit, iterations=vertex.iterations)
