"""Solves a general program in which some rows are constraints: their slope on one side, or both, is infinite.

Each infinite slope is replaced by a finite one, an exact penalty (Zangwill, 1967). Once that is above the size of the
constraint's multiplier, the optimum is the constrained one. So the penalties are raised until nothing is violated.
"""

import contextlib
import functools
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Matrix, as_dense, with_ones
from ..._base.restrictions import InfeasibleError
from .. import rationals
from ..linalg.coordinates import Coordinates
from ..linalg.precision import BreakdownError
from ..solution import UnprovedError
from .direct import solve_directly
from .driver import solve_finite
from .program import GeneralProgram, GeneralVertex, losses

# Chosen: a penalty is at least this many times the most that its multiplier could be, were it the only constraint.
_MARGIN = 2.0
# Constraints that lean on each other need more: at the second try, twice all the other slopes together. Only nearly
# parallel ones need still more. Limit: each later try multiplies by 2^12, up to 2^144 in all.
_RISE_OF_PENALTY = 2.0**12
_MOST_PENALTIES = 14
# Chosen: a constraint holds if it is missed by at most this fraction of its terms. That is 16 eps for its own rounding,
# times 16 for what constraints on the same coefficients pass on to each other.
VIOLATION = 2.0**-44
# Chosen: one that ties with its limit holds too, if the penalty on its miss is within this fraction of the objective.
_NEGLIGIBLE = 2.0**-38
# Chosen: a constraint is far if its slack is this many times the worst violation.
_FAR = 2.0**24
# Limits: on a larger problem, exact arithmetic would take many minutes.
_MOST_RATIONAL_CELLS = 2_000_000
_MOST_RATIONAL_COLUMNS = 200


def solve_constrained(program: GeneralProgram, start: Floats | None = None) -> GeneralVertex:
    """`start` is a guess at the coefficients. The program has no intercept, and may have no constraints."""
    forbids_below, forbids_above = np.isinf(program.low), np.isinf(program.high)
    is_constraint = forbids_below | forbids_above
    ranges = np.where(is_constraint, 0.0, program.high - program.low)
    coordinates = functools.cache(lambda: _coordinates_of(program))
    total = float(ranges.sum()) or 1.0
    penalties = _first_penalties(program.X, ranges, is_constraint, total)
    for attempt in range(_MOST_PENALTIES):
        low, high = np.where(forbids_below, -penalties, program.low), np.where(forbids_above, penalties, program.high)
        optimum = _solve(replace(program, low=low, high=high), coordinates, start)
        if _keeps_the_constraints(program, optimum, penalties):
            is_forbidden = np.where(optimum.sides > 0, forbids_above, forbids_below)
            return replace(optimum, sides=np.where(is_forbidden, 0, optimum.sides))
        if is_constraint.all():
            raise InfeasibleError
        if attempt:
            _require_feasible(program, optimum)
        # Fallback: the exact penalties are raised.
        penalties, start = np.maximum(penalties, _MARGIN * total * _RISE_OF_PENALTY**attempt), optimum.coef
    raise UnprovedError("the constraints are too nearly infeasible for double precision; rescale or loosen them")


def _require_feasible(program: GeneralProgram, optimum: GeneralVertex) -> None:
    """Raises InfeasibleError if the constraints near that fit cannot all hold.

    The far ones are left out. At a bound of 1e20, say, rounding would hide any violation of the others.
    """
    sizes = np.abs(optimum.residuals)
    is_near = sizes <= _FAR * sizes[_crossed_rows(program, optimum)].max()
    solve_constrained(program.take(np.flatnonzero(np.isinf(program.high - program.low) & is_near)))


def _crossed_rows(program: GeneralProgram, optimum: GeneralVertex) -> Rows:
    """The constraints whose residuals are on their forbidden sides, by however little."""
    slopes = np.where(optimum.residuals > 0, program.high, program.low)
    return np.flatnonzero(np.isinf(slopes) & (optimum.residuals != 0))


def _first_penalties(X: Matrix, ranges: Floats, is_constraint: Cells, total: float) -> Floats:
    """A bound on each constraint's multiplier d, were it the only one, times the margin.

    A'd = 0 in each column j that it touches, so |d a[j]| is at most the other rows' sum of |a[j]| (high - low).
    """
    penalties = np.full(len(ranges), _MARGIN * total)
    if len(rows := np.flatnonzero(is_constraint)):
        sizes = abs(X)
        places, columns = sizes[rows].nonzero()
        if len(places):
            with np.errstate(all="ignore"):
                bounds = (ranges @ sizes)[columns] / sizes[rows[places], columns]
            np.minimum.at(penalties, rows[places][bounds > 0], _MARGIN * bounds[bounds > 0])
    return penalties


def _coordinates_of(program: GeneralProgram) -> Coordinates | None:
    with np.errstate(all="ignore"), contextlib.suppress(BreakdownError):
        return Coordinates(program.X, intercept=False)
    return None


def _keeps_the_constraints(program: GeneralProgram, optimum: GeneralVertex, penalties: Floats) -> bool:
    residuals, is_constraint = optimum.residuals, np.isinf(program.high - program.low)
    rows = _crossed_rows(program, optimum)
    misses, terms = np.abs(residuals[rows]), np.abs(program.y[rows]) + abs(program.X[rows]) @ np.abs(optimum.coef)
    others = residuals[~is_constraint], program.low[~is_constraint], program.high[~is_constraint]
    objective = np.inf if is_constraint.all() else losses(*others).sum()
    is_negligible = optimum.is_on_the_fit[rows] & (penalties[rows] * misses <= _NEGLIGIBLE * objective)
    return bool(((misses <= VIOLATION * terms) | is_negligible).all())


def _solve(
    program: GeneralProgram, coordinates: Callable[[], Coordinates | None], start: Floats | None
) -> GeneralVertex:
    """Solves with finite slopes: in doubles if that answer passes its check, and otherwise exactly."""
    if optimum := solve_directly(program):
        return optimum
    if found := coordinates():
        with contextlib.suppress(BreakdownError):
            return solve_finite(program, found, start)
    if len(program.y) * program.width > _MOST_RATIONAL_CELLS or program.width > _MOST_RATIONAL_COLUMNS:
        raise UnprovedError
    # Fallback: a restricted fit in exact arithmetic.
    design = with_ones(as_dense(program.X, "rational arithmetic"), program.intercept)
    vertex, columns = rationals.solve_rows(design, program.y, program.low, program.high)
    dual = np.where(vertex.sides > 0, program.high, program.low)
    dual[vertex.basis] = vertex.basis_dual
    sides = (dual == program.high).astype(np.int8) - (dual == program.low)
    fit = vertex.fitted, vertex.residuals, dual, sides, vertex.residuals == 0
    return GeneralVertex(vertex.coef, np.array(columns, dtype=np.intp), vertex.basis, *fit, iterations=0)
