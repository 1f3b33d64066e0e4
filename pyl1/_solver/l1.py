"""The L1 and quantile optimum of a dense design, by the quickest of four routes that can prove its answer.

1. The Fortran on the data as given. This serves all well-scaled data.
2. The same with a few columns recoded as they are read. This serves many rows of other ordinary data.
3. The same in orthonormal coordinates, refined with residuals in twice the precision.
4. Rational arithmetic.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .._base.compiled import warn_once_of_substitute
from .._base.inputs import Floats
from . import native
from .compensated import accurate_residuals
from .highs import solve_by_highs
from .orthonormal import OrthonormalBasis
from .preprocessing import solve_in_fortran
from .program import Program, Status, Vertex
from .rationals import solve_in_rationals
from .recoding import find_recoding
from .scales import small_size, unit_of

# Residuals at the start of this share of a row's terms are rounded at 2^-88 of them, about twice the precision.
_CLOSE_START = 2.0**-36
# Residuals below this share of their terms are within a thousand roundings of twice the precision: a perfect fit.
_PERFECT_FIT = 2.0**-94
# On fewer rows route 3 is as quick as route 2.
_FEWEST_ROWS_RECODED = 1000


def solve_directly(program: Program) -> Vertex | None:
    """Route 1. None if it proves nothing, as when a number is not finite."""
    module = native.library()
    if module is None:
        return None
    vertex = solve_in_fortran(module, program)
    return None if vertex.status else vertex


def solve_quickly(program: Program) -> tuple[Vertex | None, list[int] | None]:
    """Routes 1 and 2. Also returns the independent columns, or None for all. The vertex may not be precise."""
    module = native.library()
    if module is None:
        return None, None
    first = solve_in_fortran(module, program, stops_if_ill_scaled=True)
    if not first.status and first.is_precise():
        return first, None
    with np.errstate(all="ignore"):
        if len(program.y) >= _FEWEST_ROWS_RECODED and (recoding := find_recoding(program)):
            vertex = solve_directly(recoding.program)
            if vertex is not None and vertex.is_precise():
                return recoding.restored(vertex), recoding.columns
    if first.status == Status.ILL_SCALED_SAMPLE:
        return solve_directly(program), None
    return None if first.status else first, None


def solve_well_conditioned(program: Program) -> Vertex | None:
    if native.library() is not None:
        return solve_directly(program)
    warn_once_of_substitute("HiGHS")
    return solve_by_highs(program)


def solve_if_bounded(program: Program) -> Vertex | None:
    """For a well-conditioned program with a linear term. None if the objective falls without end."""
    if (module := native.library()) is None:
        vertex = solve_well_conditioned(program)
    else:
        vertex = solve_in_fortran(module, program)
        if vertex.status == Status.UNBOUNDED:
            return None
    if vertex is not None and not vertex.status:
        return vertex
    from ..exact._internal import UnboundedError  # FLINT is slow to import

    try:
        return solve_in_rationals(program)[0]
    except UnboundedError:
        return None


def solve_carefully(program: Program, near: Vertex | None) -> tuple[Vertex, Sequence[int]]:
    """Routes 3 and 4, for finite data. Also returns the independent columns. `near` is an imprecise answer."""
    with np.errstate(all="ignore"):
        coordinates = OrthonormalBasis(program.X, program.intercept)
        vertex = None if coordinates.is_rank_doubtful or not coordinates.rank else _refine(program, coordinates, near)
    if vertex is not None:
        return vertex, coordinates.columns.tolist()
    if coordinates.is_rank_doubtful:
        return solve_in_rationals(program)
    vertex, kept = solve_in_rationals(replace(program, X=program.design()[:, coordinates.columns], intercept=False))
    coef = np.zeros(program.width)
    coef[coordinates.columns] = vertex.coef
    return replace(vertex, coef=coef), coordinates.columns[kept].tolist()


def _refine(
    program: Program, coordinates: OrthonormalBasis, near: Vertex | None, may_repeat: bool = True
) -> Vertex | None:
    """Route 3: iterative refinement. Each round fits the last one's residuals, computed in twice the precision."""
    weights = program.row_weights()
    weight_unit = unit_of(weights)
    orthonormal = replace(program, X=coordinates.Z, intercept=False, weights=weights / weight_unit)
    scaled = np.zeros(coordinates.rank) if near is None else coordinates.scaled(near.coef)
    iterations = 0 if near is None else near.iterations
    for is_last in (False, True) if near is None else (True,):
        target = accurate_residuals(coordinates.A, program.y, scaled)
        unit = unit_of(target)
        is_finite = np.isfinite(target / unit).all()
        vertex = solve_well_conditioned(replace(orthonormal, y=target / unit)) if is_finite else None
        if vertex is None:
            return None
        scaled = coordinates.moved(scaled, vertex.coef * unit) if is_last else coordinates.T @ vertex.coef * unit
        iterations += vertex.iterations
    assert vertex is not None
    coef, residuals = coordinates.coef(scaled), vertex.residuals * unit
    objective = vertex.objective * unit * weight_unit

    if not vertex.is_precise():
        sizes = np.abs(program.y) + np.abs(coordinates.A) @ np.abs(scaled)
        sizes += small_size(sizes)
        if (np.abs(target) > _CLOSE_START * sizes).any():
            # The start was so far off that its own rounding may have wiped out the residuals.
            closer = replace(vertex, coef=coef, iterations=iterations)
            return _refine(program, coordinates, closer, may_repeat=False) if may_repeat else None
        if (np.abs(residuals) > _PERFECT_FIT * sizes).any():
            return None
        residuals, objective = np.zeros_like(residuals), 0.0
    has_underflowed = not np.array_equal(coordinates.scaled(coef), scaled)
    if has_underflowed or not (np.isfinite(objective) and np.isfinite(coef).all()):
        return None
    fitted, dual = _fitted(program.y, residuals, coordinates.A, scaled), vertex.basis_dual * weight_unit
    return Vertex(coef, vertex.basis, dual, None, vertex.sides, fitted, residuals, objective, 0.0, iterations)


def _fitted(y: Floats, residuals: Floats, A: Floats, scaled: Floats) -> Floats:
    fitted = y - residuals
    is_cancelled = np.abs(residuals) > np.abs(fitted)
    fitted[is_cancelled] = accurate_residuals(A[is_cancelled], 0.0, -scaled)
    return fitted
