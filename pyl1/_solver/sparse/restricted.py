"""Solves an L1 or quantile fit with a penalty, bounds or linear constraints.

Where many coefficients may rest at zero, only a working set of columns is solved. If no other column's product with
the dual is past its penalty, that is the optimum of all. Otherwise the worst of them join the set.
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

# With at most so many columns that may rest at zero, all are solved at once. It is also the fewest that join a set.
_FEW_COLUMNS = 24
# A column's product with the dual is taken to be within this many roundings of its terms.
_ROUNDINGS_OF_A_PRODUCT = 16
# A column that is left out ties if its product is within this share of its terms of the penalty.
_TIE = 2.0**-36
# A set with this share of the columns would need several more rounds, which cost more than one with all.
_SHARE_FOR_ALL, _MANY_COLUMNS = 0.5, 120


class RestrictedSolver:
    """For one program, and any restrictions. Each solve starts from the last."""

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
        """Of each column with the observations' multipliers."""
        observations = self._rows.observations
        return np.concatenate([[dual.sum()][: observations.intercept], dual @ observations.X])

    def _may_rest(self, restrictions: Restrictions) -> Cells:
        """The columns that need not be in the working set: something holds each at zero, and no constraint has it."""
        penalty, lower, upper, matrix, _, _ = restrictions
        may_rest = ((penalty > 0) | (lower == 0) | (upper == 0)) & (lower <= 0) & (upper >= 0)
        may_rest[matrix.indices] = False
        rows, width = self._rows.observations.X.shape
        is_quicker_whole = np.count_nonzero(may_rest) <= _FEW_COLUMNS or (
            is_sparse(self._rows.observations.X) and width < rows
        )
        return may_rest & (not is_quicker_whole)

    def _is_quicker_with_all(self, restrictions: Restrictions, is_used: Cells, coef: Floats) -> bool:
        """Once many are in the fit, most of those that are waiting will join too."""
        is_wanted = is_used | (self._excess(restrictions) > 0) if np.count_nonzero(coef) > _MANY_COLUMNS else is_used
        return bool(is_wanted.mean() > _SHARE_FOR_ALL and len(is_used) <= MOST_FULL_COLUMNS)

    def _excess(self, restrictions: Restrictions) -> Floats:
        """How fast the objective would fall if each coefficient left zero."""
        upward = np.where(restrictions.upper > 0, self._products, -np.inf)
        return np.maximum(upward, np.where(restrictions.lower < 0, -self._products, -np.inf)) - restrictions.penalty

    def _nearest_to_joining(self, restrictions: Restrictions, coef: Floats) -> Cells:
        """Of the columns at zero, half as many as are not. They are kept, since they would often come back."""
        excess, is_near = np.where(coef == 0, self._excess(restrictions), -np.inf), np.zeros(len(coef), dtype=bool)
        is_near[np.argsort(-excess / self._rows.units)[: np.count_nonzero(coef) // 2 + _FEW_COLUMNS]] = True
        return is_near

    def _joining(self, restrictions: Restrictions, is_used: Cells, coef: Floats) -> Cells:
        """If any column outside the set may lower the objective: the likeliest, up to as many as are in the fit.

        A few that come close join with them, since they often would in the next round.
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
