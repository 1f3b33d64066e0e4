"""SLI: of all minimax fits, the one whose residual sizes, sorted from the largest, come first in dictionary order.

A reference row with a positive multiplier has the same residual at every minimax fit. So those rows are held, and the
others are fitted again by minimax in the directions that are left, until none is (Castillo and others, 2008).
"""

from dataclasses import replace

import numpy as np

from ..._base.inputs import LARGEST_WHOLE_DOUBLE, Floats
from ..._base.levels import Level, find_levels
from .. import rationals
from ..linalg.precision import EPS, TINY
from ..linalg.scales import lower_quartile, probes_of
from ..linalg.subspaces import null_space
from ..program import Program
from ..solution import Solution
from .minimax import MinimaxSolver, MinimaxStep, exchange

# Chosen: a decimal stored as a double, after a few operations, is within this many eps of what was meant.
_ROUNDINGS = 2**4
# Limits on the relative error that a row of Z is taken to have, whatever the condition number.
_LEAST_ROW_ERROR = 1e-10
_LARGEST_ROW_ERROR = 1e-4
# Chosen: residuals that differ by less than this fraction of the largest, 1e-12, are on one level.
_SAME_LEVEL = 2.0**-40
# Derived: the rounding of a residual that is this many times an ordinary y reaches the ninth digit of that y.
_HUGE_OUTLIER = 2.0**24
# Derived: a reference with a larger condition number fixes the fit to fewer than seven digits.
_WORST_REFERENCE = 2.0**28


def solve_sli(program: Program) -> Solution:
    solver = MinimaxSolver(program)
    coordinates = solver.coordinates
    is_x_rounded = _may_be_rounded(program.X)
    row_error = min(_LEAST_ROW_ERROR + _ROUNDINGS * EPS * coordinates.condition * is_x_rounded, _LARGEST_ROW_ERROR)
    leeway = _ROUNDINGS * solver.rounding * (is_x_rounded or _may_be_rounded(program.y))
    if _is_beyond_doubles(solver, row_error):
        # Fallback: SLI in exact arithmetic, since huge values would make the choice.
        return rationals.solve_sli_of_decimals(program, coordinates.columns.tolist())
    step, iterations = _sequential_step(coordinates.Z, solver.target, solver.best, row_error)
    solution = solver.solution(step, leeway)
    levels = levels_of(coordinates.Z, solution.residuals, _SAME_LEVEL * solution.objective + leeway, row_error)
    return replace(solution, iterations=iterations, levels=levels)


def levels_of(Z: Floats, residuals: Floats, tolerance: float, row_error: float) -> tuple[Level, ...]:
    """Groups the rows by their residuals' sizes, to within `tolerance`. `row_error` is Z's relative error."""
    free, seen = np.eye(Z.shape[1]), 0

    def fixes_fit(rows: list[int]) -> bool:
        nonlocal free, seen
        new = Z[rows[seen:]]
        free, seen = free @ null_space(new @ free / (np.linalg.norm(new, axis=1)[:, None] + TINY), row_error), len(rows)
        return not free.size

    sizes = np.abs(residuals)
    return find_levels(sizes.tolist(), np.argsort(-sizes).tolist(), tolerance, fixes_fit)


def _may_be_rounded(values: Floats) -> bool:
    """Whole numbers are taken to be exact."""
    return bool(((values != np.rint(values)) | (np.abs(values) > LARGEST_WHOLE_DOUBLE)).any())


def _is_beyond_doubles(solver: MinimaxSolver, row_error: float) -> bool:
    """Whether the rounding of huge values would make the choice among the minimax fits."""
    program, coordinates, (rows, _, multipliers) = solver.program, solver.coordinates, solver.best.reference
    has_a_choice = bool((multipliers <= row_error).any())
    sizes = np.abs(probes_of(program.y))
    if has_a_choice and sizes.any() and solver.best.minimum > _HUGE_OUTLIER * lower_quartile(sizes):
        return True
    is_loosely_fixed = coordinates.rank > 0 and np.linalg.cond(coordinates.Z[rows]) > _WORST_REFERENCE
    if not (has_a_choice or is_loosely_fixed):
        return False
    # A huge row matters even outside the reference, since the later rounds may bring it in.
    return program.has_huge_row(np.append(rows, np.abs(program.X).argmax(axis=0)))


def _sequential_step(Z: Floats, target: Floats, found: MinimaxStep, row_error: float) -> tuple[Floats, int]:
    """The step to the SLI fit, and the iterations. `found` is a minimax fit of the target."""
    step, iterations = found.step, found.iterations
    free, lengths = np.eye(Z.shape[1]), np.linalg.norm(Z, axis=1)
    while found.minimum > 0:
        target, (rows, _, multipliers) = target - Z @ found.step, found.reference
        held = rows[(multipliers > row_error) & (lengths[rows] > 0)]
        narrower = null_space(Z[held] / lengths[held, None], row_error)
        if not narrower.size:
            break
        # From here on, Z has a column for each direction that is left, and only the rows that those can move.
        free, Z = free @ narrower, Z @ narrower
        is_movable = np.linalg.norm(Z, axis=1) > row_error * lengths
        is_movable[held] = False
        Z, target, lengths = Z[is_movable], target[is_movable], lengths[is_movable]
        found = exchange(Z, target)
        step, iterations = step + free @ found.step, iterations + found.iterations
    return step, iterations
