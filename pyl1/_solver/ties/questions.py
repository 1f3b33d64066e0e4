"""Whether a fit is unique, and RLSAD.

Most fits have no ties: every basis multiplier is well inside its bounds, so the objective rises along every edge.
That settles both questions with no pass over the data. It is not trusted if the basis holds a huge row, whose rounding
may have left ordinary rows on the wrong side of the fit; or if the rounding of X could move the multipliers that far.

A fit that `sparse/` made has been through its own error analysis, and that decides its ties, huge rows or not.

SciPy and FLINT are slow to import, so the modules that use them are imported only when there may be a tie.
"""

import contextlib
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..._base.packages import is_installed
from ..linalg.precision import EPS, BreakdownError
from ..linalg.scales import has_huge_entry, probes_of
from ..program import PLAINLY_INSIDE, Program
from ..solution import Solution, UnprovedError

# Tuned on the groups of `ties` in benchmarks/targets.py: up to here exact arithmetic takes some tens of milliseconds.
# At 120 columns it takes seconds, a hundred times as long as the shortcut.
MOST_EXACT_COLUMNS = 30


def is_unique(solution: Solution) -> bool:
    """Whether no other coefficients reach the objective. Ties count to within the rounding of the data."""
    program, vertex, reference = solution.program, solution.vertex, solution.reference
    if solution.unique is not None:
        return solution.unique
    if len(solution.independent_columns()) < len(solution.coef):
        return False
    if solution.decide_unique is not None:
        return solution.decide_unique()
    if program is not None and vertex is not None:
        has_no_ties, is_huge = vertex.is_plainly_unique(program), program.has_huge_row(vertex.basis)
    elif program is not None and reference is not None:
        has_no_ties = bool((reference.multipliers > PLAINLY_INSIDE).all())
        weights = program.row_weights()[:, None]  # in a minimax fit they multiply the rows
        is_huge = program.has_huge_row(reference.rows) or has_huge_entry(weights[reference.rows], probes_of(weights))
    else:
        return True  # an Lp objective is strictly convex, and a perfect fit passes through every row
    if has_no_ties and not is_huge and not _is_sensitive(program, solution):
        return True
    with np.errstate(all="ignore"):
        if _takes_the_shortcut(program, is_huge):
            from ..sparse import face as in_doubles

            with contextlib.suppress(BreakdownError, UnprovedError):
                return in_doubles.is_unique(program, solution)
        from . import face

        return face.is_unique(program, solution)


def revise(solution: Solution) -> Solution:
    """RLSAD, from an unweighted L1 fit of a dense design."""
    program, vertex, columns = solution.program, solution.vertex, solution.independent_columns()
    assert program is not None and vertex is not None
    is_huge, has_full_rank = program.has_huge_row(vertex.basis), len(columns) == program.width
    if not columns or (vertex.is_plainly_unique(program) and not is_huge and not _is_sensitive(program, solution)):
        return replace(solution, unique=has_full_rank)

    independent, start, found = program.take_columns(columns), replace(solution, coef=solution.coef[columns]), None
    with np.errstate(all="ignore"):
        if _takes_the_shortcut(independent, is_huge):
            from ..sparse import face as in_doubles

            with contextlib.suppress(BreakdownError, UnprovedError):
                found = in_doubles.revise(independent, start)
        if found is None:
            from . import face

            found = face.revise(independent, start)
    if not np.isfinite(found.coef).all():
        raise InputError("the answer is too large for floating point; rescale the data")
    coef = np.zeros(program.width)
    coef[columns] = found.coef
    return replace(found, coef=coef, unique=found.unique and has_full_rank)


def _takes_the_shortcut(program: Program, is_huge: bool) -> bool:
    return program.width > MOST_EXACT_COLUMNS and not is_huge and is_installed("scipy")


def _is_sensitive(program: Program, solution: Solution) -> bool:
    """Whether rounding X's fractions could move a multiplier by a third of the margin of `PLAINLY_INSIDE`.

    An error E in the design moves the multipliers by B^-T E'd, which is at most about n eps |x| |B^-1| over the columns
    that hold fractions. That is large only for an ill-conditioned basis B, as with timestamps in milliseconds. The
    Fortran alone solves no such problem, and leaves `columns` as None.
    """
    if solution.columns is None or not 0 < len(solution.columns) <= MOST_EXACT_COLUMNS:
        return False
    rows = solution.basis if solution.reference is None else solution.reference.rows
    basis = program.take(rows).design()[:, solution.columns]
    has_fractions = (basis != np.rint(basis)).any(axis=0)
    if solution.reference is not None:  # the constraint sign * r <= t has one more column, for t
        basis, has_fractions = np.column_stack([basis, solution.reference.signs]), np.append(has_fractions, False)
    try:
        inverse = np.linalg.inv(basis / np.abs(basis).max(axis=0))
    except np.linalg.LinAlgError:
        return True
    return not len(program.y) * EPS * np.abs(inverse[has_fractions]).sum(axis=0).max() < PLAINLY_INSIDE / 3
