"""Castillo's two ways to pick one of many optima: SLI for minimax, and RLSAD for L1."""

import math
from dataclasses import replace

import numpy as np

from .._base.inputs import Floats
from .._base.levels import Level, find_levels
from .condensed import Condensed
from .face import is_plainly_unique, rounding_of
from .minimax import MinimaxSolver, Reference, find_reference
from .program import EPS, TINY, Program
from .rationals import sli_in_rationals
from .scales import lower_quartile, probes_of
from .solution import Solution
from .subspaces import null_space
from .uniqueness import is_unique_by_clearance, is_unique_by_multipliers
from .wide_range import has_wide_range

# A residual this many times an ordinary y rounds the ordinary rows in their ninth digit.
_HUGE_OUTLIER = 2.0**24
# Decimals as doubles, and a few operations on them, miss what was meant by up to this many roundings.
_ROUNDINGS = 2**4
# Whatever the data, a row of Z is taken to be known to no better, and no worse, than these shares of its length.
_LEAST_ROW_ERROR, _LARGEST_ROW_ERROR = 1e-10, 1e-4
# Residuals within 1e-12 of the largest are on one level.
_SAME_LEVEL = 2.0**-40
# Rows with a larger condition number than this fix the fit at a huge x to fewer than seven digits.
_WORST_REFERENCE = 2.0**28


def solve_sli(program: Program) -> Solution:
    """The fit whose residual sizes, sorted from the largest, come first in dictionary order."""
    minimax = MinimaxSolver(program)
    coordinates = minimax.coordinates
    is_rounded = rounding_of(program.X).any()
    row_error = min(_LEAST_ROW_ERROR + _ROUNDINGS * EPS * coordinates.condition * is_rounded, _LARGEST_ROW_ERROR)
    leeway = _ROUNDINGS * minimax.rounding * (is_rounded or rounding_of(program.y).any())
    if _is_beyond_doubles(minimax, row_error):
        return sli_in_rationals(program, coordinates.columns.tolist())
    step, iterations = sequential_step(coordinates.Z, minimax.target, minimax.reference, row_error)
    solution = minimax.solution(step, leeway)
    tolerance = _SAME_LEVEL * solution.objective + leeway
    return replace(
        solution, iterations=iterations, levels=levels_of(coordinates.Z, solution.residuals, tolerance, row_error)
    )


def _is_beyond_doubles(minimax: MinimaxSolver, row_error: float) -> bool:
    """Whether the rounding of huge values would make the choice among the minimax fits."""
    program, reference = minimax.program, minimax.reference
    has_a_choice = (reference.multipliers <= row_error).any()
    if has_a_choice and _drowns_other_rows(reference.error, program.y):
        return True
    is_loosely_fixed = (
        minimax.coordinates.rank and np.linalg.cond(minimax.coordinates.Z[reference.rows]) > _WORST_REFERENCE
    )
    return bool(has_a_choice or is_loosely_fixed) and has_wide_range(program, reference.rows)


def sequential_step(Z: Floats, target: Floats, found: Reference, row_error: float) -> tuple[Floats, int]:
    """A row with a positive multiplier has the same residual at every optimum, so it is fixed and the rest refitted."""
    step, iterations = found.step, found.iterations
    free, lengths = np.eye(Z.shape[1]), np.linalg.norm(Z, axis=1)
    while found.error > 0:
        target = target - Z @ found.step
        fixed = found.rows[(found.multipliers > row_error) & (lengths[found.rows] > 0)]
        narrower = null_space(Z[fixed] / lengths[fixed, None], row_error)
        if not narrower.size:
            break
        free, Z = free @ narrower, Z @ narrower
        movable = np.linalg.norm(Z, axis=1) > row_error * lengths
        movable[fixed] = False
        Z, target, lengths = Z[movable], target[movable], lengths[movable]
        found = find_reference(Z, target)
        step, iterations = step + free @ found.step, iterations + found.iterations
    return step, iterations


def levels_of(Z: Floats, residuals: Floats, tolerance: float, row_error: float) -> tuple[Level, ...]:
    """Residuals within the tolerance tie. `row_error` is the share of its length to which a row of Z is known."""
    free, seen = np.eye(Z.shape[1]), 0

    def fixes_fit(rows: list[int]) -> bool:
        nonlocal free, seen
        new = Z[rows[seen:]]
        free, seen = free @ null_space(new @ free / (np.linalg.norm(new, axis=1)[:, None] + TINY), row_error), len(rows)
        return not free.size

    sizes = np.abs(residuals)
    return find_levels(sizes.tolist(), np.argsort(-sizes).tolist(), tolerance, fixes_fit)


def revise(solution: Solution) -> Solution:
    """RLSAD: of all L1 optima, the one with the least sum of squares."""
    assert solution.equivalent is not None
    program, vertex = solution.equivalent
    columns = slice(None) if solution.columns is None else list(solution.columns)
    if is_unique_by_multipliers(program, vertex) or is_unique_by_clearance(program, vertex, columns):
        return solution
    if has_wide_range(program, solution.basis):
        return _revise_in_rationals(program, solution)
    if is_plainly_unique(program, vertex):
        return solution
    # The face is found from the rows near the fit. If the step across it passes a far row, that row joins them.
    near = Condensed(program, vertex)
    has_huge_outlier = _drowns_other_rows(np.abs(solution.residuals).max() / math.sqrt(len(program.y)), program.y)
    while True:
        face = near.face
        if not face.directions.size or face.is_point():
            return solution
        if has_huge_outlier:
            return _revise_in_rationals(program, solution)
        coordinates, step = face.coordinates, face.least_squares_step()
        move, residuals = near.moved(step)
        if not len(crossed := near.crossed_rows(move, residuals)):
            break
        near.admit(crossed, move)
    basis = solution.basis[np.abs(residuals[solution.basis]) <= face.constraint_error * np.abs(move).max()]
    residuals[basis] = 0
    coef = coordinates.coef(coordinates.moved(face.scaled, step))
    return replace(solution, coef=coef, fitted=solution.fitted + move, residuals=residuals, basis=basis, unique=False)


def _revise_in_rationals(program: Program, solution: Solution) -> Solution:
    from .rational_face import rlsad_in_rationals  # FLINT is slow to import

    return rlsad_in_rationals(program, solution)


def _drowns_other_rows(residual: float, y: Floats) -> bool:
    """Whether a residual of this size is an outlier whose rounding would drown the ordinary rows."""
    sizes = np.abs(probes_of(y))
    return bool(sizes.any() and residual > _HUGE_OUTLIER * lower_quartile(sizes))
