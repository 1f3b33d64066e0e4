"""The L1 and quantile optimum, by the quickest of three routes that can prove its answer.

1. The Fortran on the data as given. This serves all ordinary data.
2. The same in orthonormal coordinates, refined with residuals in twice the precision.
3. Rational arithmetic.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.compiled import warn_once_of_substitute
from . import native
from .folding import is_worth_folding, solve_folded
from .frame import OrthonormalBasis, accurate_residuals, small_size, unit_of
from .program import Program, Vertex
from .substitutes import solve_by_highs, solve_in_rationals

# Residuals at the start of this share of a row's terms are rounded at 2^-88 of them, about twice the precision.
_CLOSE_START = 2.0**-36


def solve_directly(problem: Program) -> Vertex | None:
    """Route 1. None if it proves nothing, as when a number is not finite."""
    module = native.library()
    if module is None:
        return None
    vertex = (solve_folded if is_worth_folding(problem) else native.solve_whole)(module, problem)
    return None if vertex.status else vertex


def solve_well_conditioned(problem: Program) -> Vertex | None:
    if native.library() is not None:
        return solve_directly(problem)
    warn_once_of_substitute("HiGHS")
    return solve_by_highs(problem)


def solve_carefully(problem: Program, near: Vertex | None) -> tuple[Vertex, Sequence[int]]:
    """Routes 2 and 3, for finite data. Also returns the independent columns. `near` is route 1's imprecise answer."""
    with np.errstate(all="ignore"):
        frame = OrthonormalBasis(problem.X, problem.intercept)
        vertex = None if frame.is_doubtful or not frame.rank else _refine(problem, frame, near)
    if vertex is not None:
        return vertex, frame.columns.tolist()
    if frame.is_doubtful:
        return solve_in_rationals(problem)
    vertex, kept = solve_in_rationals(replace(problem, X=problem.design()[:, frame.columns], intercept=False))
    coef = np.zeros(problem.width)
    coef[frame.columns] = vertex.coef
    return replace(vertex, coef=coef), frame.columns[kept].tolist()


def _refine(problem: Program, frame: OrthonormalBasis, near: Vertex | None, may_repeat: bool = True) -> Vertex | None:
    weights = problem.row_weights()
    weight_unit = unit_of(weights)
    framed = replace(problem, X=frame.Z, intercept=False, weights=weights / weight_unit)
    scaled = np.zeros(frame.rank) if near is None else frame.scaled(near.coef)
    iterations = 0 if near is None else near.iterations
    for is_last in (False, True) if near is None else (True,):
        target = accurate_residuals(frame.A, problem.y, scaled)
        unit = unit_of(target)
        vertex = solve_well_conditioned(replace(framed, y=target / unit)) if np.isfinite(target / unit).all() else None
        if vertex is None:
            return None
        scaled = frame.moved(scaled, vertex.coef * unit) if is_last else frame.T @ vertex.coef * unit
        iterations += vertex.iterations
    assert vertex is not None
    coef, residuals, objective = frame.coef(scaled), vertex.residuals * unit, vertex.objective * unit * weight_unit
    if not vertex.is_precise():
        sizes = np.abs(problem.y) + np.abs(frame.A) @ np.abs(scaled)
        sizes += small_size(sizes)
        if (np.abs(target) > _CLOSE_START * sizes).any():
            # The start was so far off that its own rounding may have wiped out the residuals.
            closer = replace(vertex, coef=coef, iterations=iterations)
            return _refine(problem, frame, closer, may_repeat=False) if may_repeat else None
        if (np.abs(residuals) > 2.0**-94 * sizes).any():
            return None
        residuals, objective = np.zeros_like(residuals), 0.0  # a perfect fit, to twice the precision
    if not (np.isfinite(objective) and np.array_equal(frame.scaled(coef), scaled) and np.isfinite(coef).all()):
        return None
    fitted = problem.y - residuals
    far = np.abs(residuals) > np.abs(fitted)  # where that subtraction loses digits
    fitted[far] = accurate_residuals(frame.A[far], 0.0, -scaled)
    dual = vertex.basis_dual * weight_unit
    return Vertex(coef, vertex.basis, dual, None, vertex.sides, fitted, residuals, objective, 0.0, iterations)
