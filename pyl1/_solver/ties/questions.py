"""Whether a fit is unique, and RLSAD.

Most fits have no ties: every basis multiplier is well inside its bounds, so the objective rises along every edge.
That settles both questions with no pass over the data. It is not trusted if the basis holds a huge row, whose rounding
may have left ordinary rows on the wrong side of the fit.

A fit that `sparse/` made has been through its own error analysis, and that decides its ties, huge rows or not.

SciPy and FLINT are slow to import, so the modules that use them are imported only when there may be a tie.
"""

import contextlib
from dataclasses import replace

import numpy as np

from ..._base.errors import InputError
from ..linalg.precision import BreakdownError
from ..linalg.scales import has_huge_entry, probes_of
from ..program import PLAINLY_INSIDE
from ..solution import Solution, UnprovedError

# Tuned on the groups of `ties` in benchmarks/targets.py: up to here exact arithmetic takes some tens of milliseconds.
# Each doubling of the columns then takes over ten times as long.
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
    if has_no_ties and not is_huge:
        return True
    with np.errstate(all="ignore"):
        if program.width > MOST_EXACT_COLUMNS and not is_huge:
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
    if not columns or (vertex.is_plainly_unique(program) and not is_huge):
        return replace(solution, unique=has_full_rank)

    independent, start, found = program.take_columns(columns), replace(solution, coef=solution.coef[columns]), None
    with np.errstate(all="ignore"):
        if len(columns) > MOST_EXACT_COLUMNS and not is_huge:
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
