"""Castillo's two ways to pick one of many optima: SLI for minimax, and RLSAD for L1."""

import math
from dataclasses import replace

import numpy as np

from .._base.inputs import Floats
from .._base.levels import Level, find_levels
from .condensed import Condensed
from .face import is_plainly_unique, rounding_of
from .frame import null_space
from .minimax import Minimax, Reference, find_reference
from .program import EPS, Program
from .solution import Solution
from .spread import has_wide_range
from .substitutes import sli_in_rationals
from .uniqueness import is_unique_by_clearance, is_unique_by_multipliers

_SWAMPING_RATIO = 2.0**24
# Rows with a larger condition number than this fix the fit at a huge x to fewer than seven digits.
_WORST_REFERENCE = 2.0**28


def solve_sli(problem: Program) -> Solution:
    """The fit whose residual sizes, sorted from the largest, come first in dictionary order."""
    minimax = Minimax(problem)
    frame = minimax.frame
    is_rounded = rounding_of(problem.X).any()
    blur = min(1e-10 + 2**4 * EPS * frame.condition * is_rounded, 1e-4)
    leeway = 2**4 * minimax.rounding * (is_rounded or rounding_of(problem.y).any())
    if _is_beyond_doubles(minimax, blur):
        return sli_in_rationals(problem, frame.columns.tolist())
    step, iterations = sequential_step(frame.Z, minimax.target, minimax.reference, blur)
    solution = minimax.solution(step, leeway)
    tolerance = 2.0**-40 * solution.objective + leeway
    return replace(solution, iterations=iterations, levels=levels_of(frame.Z, solution.residuals, tolerance, blur))


def _is_beyond_doubles(minimax: Minimax, blur: float) -> bool:
    """Whether the rounding of huge values would make the choice among the minimax fits."""
    problem, reference = minimax.problem, minimax.reference
    has_a_choice = (reference.shares <= blur).any()
    if has_a_choice and _swamps(reference.error, problem.y):
        return True
    is_loosely_fixed = minimax.frame.rank and np.linalg.cond(minimax.frame.Z[reference.rows]) > _WORST_REFERENCE
    return bool(has_a_choice or is_loosely_fixed) and has_wide_range(problem, reference.rows)


def sequential_step(Z: Floats, target: Floats, found: Reference, blur: float) -> tuple[Floats, int]:
    """A row with a positive multiplier has the same residual at every optimum, so it is fixed and the rest refitted."""
    step, iterations = found.step, found.iterations
    free, lengths = np.eye(Z.shape[1]), np.linalg.norm(Z, axis=1)
    while found.error > 0:
        target = target - Z @ found.step
        fixed = found.rows[(found.shares > blur) & (lengths[found.rows] > 0)]
        narrower = null_space(Z[fixed] / lengths[fixed, None], blur)
        if not narrower.size:
            break
        free, Z = free @ narrower, Z @ narrower
        movable = np.linalg.norm(Z, axis=1) > blur * lengths
        movable[fixed] = False
        Z, target, lengths = Z[movable], target[movable], lengths[movable]
        found = find_reference(Z, target)
        step, iterations = step + free @ found.step, iterations + found.iterations
    return step, iterations


def levels_of(Z: Floats, residuals: Floats, tolerance: float, blur: float) -> tuple[Level, ...]:
    free, seen = np.eye(Z.shape[1]), 0

    def fixes_fit(rows: list[int]) -> bool:
        nonlocal free, seen
        new = Z[rows[seen:]]
        free, seen = free @ null_space(new @ free / (np.linalg.norm(new, axis=1)[:, None] + 1e-300), blur), len(rows)
        return not free.size

    sizes = np.abs(residuals)
    return find_levels(sizes.tolist(), np.argsort(-sizes).tolist(), tolerance, fixes_fit)


def revise(solution: Solution) -> Solution:
    """RLSAD: of all L1 optima, the one with the least sum of squares."""
    assert solution.witness is not None
    problem, vertex = solution.witness
    columns = slice(None) if solution.columns is None else list(solution.columns)
    if is_unique_by_multipliers(problem, vertex) or is_unique_by_clearance(problem, vertex, columns):
        return solution
    if has_wide_range(problem, solution.basis):
        return _revise_in_rationals(problem, solution)
    if is_plainly_unique(problem, vertex):
        return solution
    near = Condensed(problem, vertex)
    is_swamped = _swamps(np.abs(solution.residuals).max() / math.sqrt(len(problem.y)), problem.y)
    while True:
        face = near.face
        if not face.directions.size or face.is_point():
            return solution
        if is_swamped:
            return _revise_in_rationals(problem, solution)
        frame, step = face.frame, face.least_squares_step()
        move, residuals = near.moved(step)
        if not near.admit_crossed_rows(move, residuals):
            break
    basis = solution.basis[np.abs(residuals[solution.basis]) <= face.blur * np.abs(move).max()]
    residuals[basis] = 0
    coef = frame.coef(frame.moved(face.scaled, step))
    return replace(solution, coef=coef, fitted=solution.fitted + move, residuals=residuals, basis=basis, unique=False)


def _revise_in_rationals(problem: Program, solution: Solution) -> Solution:
    from .rational_face import rlsad_in_rationals  # FLINT is slow to import

    return rlsad_in_rationals(problem, solution)


def _swamps(residual: float, y: Floats) -> bool:
    """Whether a residual of this size is an outlier whose rounding would drown the ordinary rows."""
    sizes = np.abs(y[:: len(y) // 1000 + 1])
    return bool(sizes.any() and residual > _SWAMPING_RATIO * np.quantile(sizes[sizes > 0], 0.25, method="lower"))
