"""Solves an L1 or quantile fit with a penalty, bounds or linear constraints, by column generation.

Where many coefficients may rest at zero, only a working set of columns is solved. With its multipliers d, a column a
that was left out can lower the objective only if |a . d| is above its penalty. If none is, the fit is optimal for all
columns. Otherwise the worst of them join the set.
"""

import functools

import numpy as np

from ..._base.inputs import Cells, Floats
from ..._base.matrices import is_sparse
from ..._base.restrictions import Restrictions
from ..linalg.precision import EPS
from ..linalg.split_matrix import MOST_FULL_COLUMNS
from ..program import Program
from ..solution import Solution
from .constraints import solve_constrained
from .face import is_only_optimum
from .program import GeneralVertex
from .restriction_rows import RestrictionRows, require_remote_limits_kept

# For speed: with at most so many columns that may rest at zero, all are solved at once. At least so many join a set.
_FEW_COLUMNS = 24
# For speed: so they are if n m^2 is at most this, which takes no longer than setting up one more round.
_LITTLE_WORK = 10**6
# Chosen: a . d is taken to err by up to this many eps of its terms, max|a| sum|d|.
_ROUNDINGS_OF_A_PRODUCT = 16
# Chosen: a column that is left out ties if |a . d| is within this fraction of those terms of its penalty.
_TIE = 2.0**-36
# For speed: a set with this fraction of the columns would need several more rounds, which cost more than one with all.
_FRACTION_FOR_ALL = 0.5
# For speed: once the fit has more columns than this, most of those that could join will, so they count too.
_MANY_COLUMNS = 120


class RestrictedSolver:
    """Solves one program under any restrictions. Each solve starts from the last, as a penalty path needs."""

    def __init__(self, program: Program) -> None:
        self._rows = RestrictionRows(program)
        self._coef: Floats | None = None
        self._products, self._terms = np.zeros((2, program.width))

    def solve(self, restrictions: Restrictions) -> Solution:
        given, restrictions = restrictions, self._rows.without_remote_limits(restrictions)
        coef, may_rest = self._coef, self._may_rest(restrictions)
        is_used = ~may_rest if coef is None else ~may_rest | (coef != 0)
        iterations, least_objective = 0, np.inf
        if self._coef is not None:
            is_used |= self._joining(restrictions, is_used, self._coef)
        while True:
            columns = np.flatnonzero(is_used)
            program = self._rows.program(restrictions, columns)
            optimum = solve_constrained(program, None if coef is None else coef[columns])
            iterations += optimum.iterations
            solution = self._rows.solution(restrictions, columns, optimum, iterations)
            coef = self._coef = solution.coef
            dual = optimum.dual[: len(self._rows.observations.y)]
            self._products, self._terms = self.products(dual), self._rows.sizes * np.abs(dual).sum()
            is_joining = self._joining(restrictions, is_used, coef)
            if not is_joining.any():
                break
            if solution.objective < (1 - _TIE) * least_objective:  # only then may columns leave, so no set returns
                least_objective = solution.objective
                is_used &= ~may_rest | (coef != 0) | self._nearest_to_joining(restrictions, coef)
            is_used |= is_joining
            is_used |= self._is_quicker_with_all(restrictions, is_used, coef)
        require_remote_limits_kept(given, restrictions, coef)
        is_tied = ~is_used & (self._excess(restrictions) >= -_TIE * self._terms)
        solution.decide_unique = functools.partial(self._is_unique, restrictions, is_used, is_tied, optimum, coef)
        return solution

    def products(self, dual: Floats) -> Floats:
        """A'd, for multipliers d of the observations."""
        observations = self._rows.observations
        return np.concatenate([[dual.sum()][: observations.intercept], dual @ observations.X])

    def _may_rest(self, restrictions: Restrictions) -> Cells:
        """Marks the columns that may be left out: a penalty or a bound holds each at zero, and no constraint has it."""
        penalty, lower, upper, matrix, _, _ = restrictions
        may_rest = ((penalty > 0) | (lower == 0) | (upper == 0)) & (lower <= 0) & (upper >= 0)
        may_rest[matrix.indices] = False
        rows, width = self._rows.observations.X.shape
        is_small = np.count_nonzero(may_rest) <= _FEW_COLUMNS or (rows + width) * width**2 <= _LITTLE_WORK
        is_quicker_whole = is_small or (is_sparse(self._rows.observations.X) and width < rows)
        return may_rest & (not is_quicker_whole)

    def _is_quicker_with_all(self, restrictions: Restrictions, is_used: Cells, coef: Floats) -> bool:
        """Whether the set is, or will soon be, most of the columns."""
        is_wanted = is_used | (self._excess(restrictions) > 0) if np.count_nonzero(coef) > _MANY_COLUMNS else is_used
        return bool(is_wanted.mean() > _FRACTION_FOR_ALL and len(is_used) <= MOST_FULL_COLUMNS)

    def _excess(self, restrictions: Restrictions) -> Floats:
        """|a . d| - penalty, in the directions that the bounds allow: how fast the objective falls as b leaves zero."""
        upward = np.where(restrictions.upper > 0, self._products, -np.inf)
        return np.maximum(upward, np.where(restrictions.lower < 0, -self._products, -np.inf)) - restrictions.penalty

    def _nearest_to_joining(self, restrictions: Restrictions, coef: Floats) -> Cells:
        """Marks the columns at zero with the largest excess. They stay in the set, since they would often return."""
        excess, is_near = np.where(coef == 0, self._excess(restrictions), -np.inf), np.zeros(len(coef), dtype=bool)
        is_near[np.argsort(-excess / self._rows.units)[: np.count_nonzero(coef) // 2 + _FEW_COLUMNS]] = True
        return is_near

    def _joining(self, restrictions: Restrictions, is_used: Cells, coef: Floats) -> Cells:
        """Marks the columns that are to join: none if no excess is positive.

        Otherwise it is those with the largest excess, up to as many as are in the fit; and half as many again, since
        those would often join in the next round.
        """
        excess = np.where(is_used, -np.inf, self._excess(restrictions) + _ROUNDINGS_OF_A_PRODUCT * EPS * self._terms)
        is_joining = np.zeros(len(excess), dtype=bool)
        if (excess > 0).any():
            count = int(min(np.sum(excess > 0), np.sum(coef != 0)))
            likeliest = np.argsort(-excess / self._rows.units)[: count + max(count // 2, _FEW_COLUMNS)]
            is_joining[likeliest] = excess[likeliest] > -np.inf
        return is_joining

    def _is_unique(
        self, restrictions: Restrictions, is_used: Cells, is_tied: Cells, optimum: GeneralVertex, coef: Floats
    ) -> bool:
        """A column outside the working set is zero in every optimum, unless it ties."""
        if not is_only_optimum(self._rows.program(restrictions, np.flatnonzero(is_used)), optimum):
            return False
        if not is_tied.any():
            return True
        wider = self._rows.program(restrictions, np.flatnonzero(is_used | is_tied))
        return is_only_optimum(wider, solve_constrained(wider, coef[is_used | is_tied]))
