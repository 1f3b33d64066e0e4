"""Iterative refinement, for data on which the Fortran alone is not precise enough.

The L1 fit of y is b plus the L1 fit of the residuals y - A b. So each round computes the residuals of the last one by
compensated summation, and fits those in orthonormal coordinates, where the Fortran is at its best.
"""

from dataclasses import replace

import numpy as np

from ..._base.compiled import warn_once_of_substitute
from ..._base.inputs import Floats
from ..._base.packages import is_installed
from ..linalg import fortran
from ..linalg.compensated import accurate_residuals
from ..linalg.orthonormal import OrthonormalBasis
from ..linalg.scales import small_size, unit_of
from ..program import Program, Status, Vertex
from .highs import solve_by_highs
from .native import failure
from .preprocessing import solve_in_fortran

# Derived: if the last round starts from residuals within this fraction of each row's terms,
# its own rounding is 2^-88 of them, so that it can tell a perfect fit.
_CLOSE_START = 2.0**-36
# Derived: 2^10 eps^2. Compensated summation cannot tell a residual below this fraction of its terms from zero.
_PERFECT_FIT = 2.0**-94


def solve_well_conditioned(program: Program, start: Floats | None = None) -> Vertex:
    """By the Fortran, or by HiGHS if there is none. Only the status means anything, unless it is SOLVED."""
    if (module := fortran.library()) is not None:
        return solve_in_fortran(module, program, start)
    if not is_installed("scipy"):
        warn_once_of_substitute("exact fractions")
        return failure(Status.UNPROVED)
    warn_once_of_substitute("HiGHS")
    return solve_by_highs(program)


def refine(program: Program, coordinates: OrthonormalBasis, near: Vertex | None) -> Vertex | None:
    """One round from `near`, or two from zero. None if the answer is still not precise."""
    weights = program.row_weights()
    weight_unit = unit_of(weights)
    orthonormal = replace(program, X=coordinates.Z, intercept=False, weights=weights / weight_unit)
    scaled = np.zeros(coordinates.rank) if near is None else coordinates.scaled(near.coef)
    iterations = 0 if near is None else near.iterations
    for is_last in (False, True) if near is None else (True,):
        target = accurate_residuals(coordinates.A, program.y, scaled)
        unit = unit_of(target)
        if not np.isfinite(target / unit).all():
            return None
        vertex = solve_well_conditioned(replace(orthonormal, y=target / unit))
        if vertex.status:
            return None
        scaled = coordinates.moved(scaled, vertex.coef * unit) if is_last else coordinates.T @ vertex.coef * unit
        iterations += vertex.iterations
    coef, residuals = coordinates.coef(scaled), vertex.residuals * unit
    objective = vertex.objective * unit * weight_unit

    # No relative bound holds for an objective of zero, so a perfect fit has a test of its own.
    if not vertex.is_precise():
        terms = np.abs(program.y) + np.abs(coordinates.A) @ np.abs(scaled)
        terms += small_size(terms)
        if (np.abs(target) > _CLOSE_START * terms).any() or (np.abs(residuals) > _PERFECT_FIT * terms).any():
            return None
        residuals, objective = np.zeros_like(residuals), 0.0
    has_underflowed = not np.array_equal(coordinates.scaled(coef), scaled)
    if has_underflowed or not (np.isfinite(objective) and np.isfinite(coef).all()):
        return None
    fitted, dual = _fitted(program.y, residuals, coordinates.A, scaled), vertex.basis_dual * weight_unit
    return Vertex(coef, vertex.basis, dual, None, vertex.sides, fitted, residuals, objective, 0.0, iterations)


def _fitted(y: Floats, residuals: Floats, A: Floats, scaled: Floats) -> Floats:
    """y - r, except where that cancels, as at an outlier. There it is A b."""
    fitted = y - residuals
    is_cancelled = np.abs(residuals) > np.abs(fitted)
    fitted[is_cancelled] = accurate_residuals(A[is_cancelled], 0.0, -scaled)
    return fitted
