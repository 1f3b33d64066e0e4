"""An L1 or quantile fit with a penalty, bounds or linear constraints, each of which is a row of one general program.

A penalty is a row with a single 1 and a y of 0, whose slopes are minus and plus the penalty. A bound or a constraint is
a row whose slope is 0 on one side and infinite on the other.

Where many coefficients may rest at zero, only a working set of columns is solved. If no other column's product with
the dual is past its penalty, that is the optimum of all. Otherwise the worst of them join the set.
"""

import functools
from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Matrix, entry_rows, from_entries, is_sparse, stack_columns, stack_rows
from ..._base.restrictions import Restrictions
from ..program import EPS, Program, with_ones
from ..solution import Solution
from .constraints import solve_constrained
from .matrix import MOST_FULL_COLUMNS, require_few_enough_full_columns
from .program import GeneralProgram, Optimum, losses
from .uniqueness import is_only_optimum

# With at most so many columns that may rest at zero, all are solved at once. It is also the fewest that join a set.
_FEW_COLUMNS = 24
# Past this, a limit times its price and the number of rows might overflow.
_REMOTE = 1e250
# A column's product with the dual is taken to be within this many roundings of its terms.
_ROUNDINGS_OF_A_PRODUCT = 16
# A column that is left out ties if its product is within this share of its terms of the penalty.
_TIE = 2.0**-36
# A set with this share of the columns would need several more rounds, which cost more than one with all.
_SHARE_FOR_ALL = 0.5
# A coefficient on its bound or at zero, to within rounding, is put exactly there if that changes the objective by
# at most this share.
_NEGLIGIBLE = 2.0**-44


class _Block(NamedTuple):
    """Rows of the program that are not observations."""

    X: Matrix
    y: Floats
    low: Floats
    high: Floats


class RestrictedSolver:
    """For one program, and any restrictions. Each solve starts from the last."""

    def __init__(self, program: Program) -> None:
        self._observations = GeneralProgram.of(program)
        largest, least = _column_ends(program.X)
        ones = np.ones(int(program.intercept))
        self._sizes = np.concatenate([ones, np.maximum(largest, -least)])
        # A restriction's row is scaled to the size of an observation's. An intercept takes up any offset.
        spreads = np.concatenate([ones, largest / 2 - least / 2]) if program.intercept else self._sizes
        self._units = _power_of_two(np.where(spreads > 0, spreads, self._sizes))
        self._coef: Floats | None = None
        self._products, self._terms = np.zeros((2, program.width))

    def solve(self, restrictions: Restrictions) -> Solution:
        given, restrictions = restrictions, self._without_remote_limits(restrictions)
        coef, may_rest = self._coef, self._may_rest(restrictions)
        is_used = ~may_rest if coef is None else ~may_rest | (coef != 0)
        iterations, least_objective = 0, np.inf
        if self._coef is not None:
            is_used |= self._joining(restrictions, is_used, self._coef)
        while True:
            columns = np.flatnonzero(is_used)
            program = self._program(restrictions, columns)
            optimum = solve_constrained(program, None if coef is None else coef[columns])
            iterations += optimum.iterations
            solution = self._solution(restrictions, columns, optimum, iterations)
            coef = self._coef = solution.coef
            dual = optimum.dual[: len(self._observations.y)]
            self._products, self._terms = self.products(dual), self._sizes * np.abs(dual).sum()
            is_joining = self._joining(restrictions, is_used, coef)
            if not is_joining.any():
                break
            if solution.objective < (1 - _TIE) * least_objective:  # only then may columns leave, so no set returns
                least_objective = solution.objective
                is_used &= ~may_rest | (coef != 0) | self._nearest_to_joining(restrictions, coef)
            is_used |= is_joining
            if _SHARE_FOR_ALL * len(is_used) < np.count_nonzero(is_used) and len(is_used) <= MOST_FULL_COLUMNS:
                is_used[:] = True
        _require_remote_limits_kept(given, restrictions, coef)
        is_tied = ~is_used & (self._excess(restrictions) >= -_TIE * self._terms)
        solution.decide_unique = functools.partial(self._is_unique, restrictions, is_used, is_tied, optimum, coef)
        return solution

    def products(self, dual: Floats) -> Floats:
        """Of each column with the observations' multipliers."""
        observations = self._observations
        return np.concatenate([[dual.sum()][: observations.intercept], dual @ observations.X])

    def _without_remote_limits(self, restrictions: Restrictions) -> Restrictions:
        """Such as the largest double, given for no limit. Its row would overflow."""

        def within_range(limits: Floats, factors: Floats, none: float) -> Floats:
            is_remote = np.isfinite(limits) & (np.abs(limits) > _REMOTE / np.maximum(factors, 1))
            if (is_remote & (np.sign(limits) != np.sign(none))).any():
                raise InputError("a bound or a constraint forces numbers that are too large for floating point")
            return np.where(is_remote, none, limits)

        factors = self._constraint_factors(restrictions)
        return restrictions._replace(
            lower=within_range(restrictions.lower, self._units, -np.inf),
            upper=within_range(restrictions.upper, self._units, np.inf),
            least=within_range(restrictions.least, factors, -np.inf),
            most=within_range(restrictions.most, factors, np.inf),
        )

    def _may_rest(self, restrictions: Restrictions) -> Cells:
        """The columns that need not be in the working set: something holds each at zero, and no constraint has it."""
        penalty, lower, upper, matrix, _, _ = restrictions
        may_rest = ((penalty > 0) | (lower == 0) | (upper == 0)) & (lower <= 0) & (upper >= 0)
        may_rest[matrix.indices] = False
        rows, width = self._observations.X.shape
        is_quicker_whole = np.count_nonzero(may_rest) <= _FEW_COLUMNS or (
            is_sparse(self._observations.X) and width < rows
        )
        return may_rest & (not is_quicker_whole)

    def _excess(self, restrictions: Restrictions) -> Floats:
        """How fast the objective would fall if each coefficient left zero."""
        upward = np.where(restrictions.upper > 0, self._products, -np.inf)
        return np.maximum(upward, np.where(restrictions.lower < 0, -self._products, -np.inf)) - restrictions.penalty

    def _nearest_to_joining(self, restrictions: Restrictions, coef: Floats) -> Cells:
        """Of the columns at zero, half as many as are not. They are kept, since they would often come back."""
        excess, is_near = np.where(coef == 0, self._excess(restrictions), -np.inf), np.zeros(len(coef), dtype=bool)
        is_near[np.argsort(-excess / self._units)[: np.count_nonzero(coef) // 2 + _FEW_COLUMNS]] = True
        return is_near

    def _joining(self, restrictions: Restrictions, is_used: Cells, coef: Floats) -> Cells:
        """If any column outside the set may lower the objective: the likeliest, up to as many as are in the fit.

        A few that come close join with them, since they often would in the next round.
        """
        excess = np.where(is_used, -np.inf, self._excess(restrictions) + _ROUNDINGS_OF_A_PRODUCT * EPS * self._terms)
        is_joining = np.zeros(len(excess), dtype=bool)
        if (excess > 0).any():
            count = int(min(np.sum(excess > 0), np.sum(coef != 0)))
            likeliest = np.argsort(-excess / self._units)[: count + max(count // 2, _FEW_COLUMNS)]
            is_joining[likeliest] = excess[likeliest] > -np.inf
        return is_joining

    def _program(self, restrictions: Restrictions, columns: Rows) -> GeneralProgram:
        observations = self._observations
        has_ones = observations.intercept and len(columns) > 0 and columns[0] == 0
        predictors = columns[int(has_ones) :] - observations.intercept
        X = observations.X if len(predictors) == observations.X.shape[1] else observations.X[:, predictors]
        if is_sparse(X):
            X = stack_columns([np.ones((X.shape[0], int(has_ones))), X])
        else:
            require_few_enough_full_columns(len(columns))
            X = with_ones(X, bool(has_ones))
        blocks = [_Block(X, observations.y, observations.low, observations.high), *self._blocks(restrictions, columns)]
        y, low, high = (np.concatenate(parts) for parts in list(zip(*blocks, strict=True))[1:])
        return GeneralProgram(stack_rows([block.X for block in blocks]), False, y, low, high)

    def _blocks(self, restrictions: Restrictions, columns: Rows) -> list[_Block]:
        """The penalties, the bounds and the constraints, in that order."""
        units, penalty = self._units[columns], restrictions.penalty[columns]

        def axes(places: Rows) -> Matrix:
            if is_sparse(self._observations.X):
                return from_entries(np.arange(len(places)), places, units[places], (len(places), len(columns)))
            return np.equal.outer(places, np.arange(len(columns))) * units

        places = np.flatnonzero(penalty)
        slopes = penalty[places] / units[places]
        blocks = [_Block(axes(places), np.zeros(len(places)), -slopes, slopes)]
        places, limits, low, high = _limit_rows(restrictions.lower[columns], restrictions.upper[columns])
        blocks.append(_Block(axes(places), limits * units[places], low, high))
        places, limits, low, high = _limit_rows(restrictions.least, restrictions.most)
        if len(places):
            factors = self._constraint_factors(restrictions)[places]
            blocks.append(
                _Block(restrictions.matrix[places][:, columns] * factors[:, None], limits * factors, low, high)
            )
        return blocks

    def _constraint_factors(self, restrictions: Restrictions) -> Floats:
        matrix, largest = restrictions.matrix, np.zeros(len(restrictions.least))
        np.maximum.at(largest, entry_rows(matrix), np.abs(matrix.data) / self._units[matrix.indices])
        return 1 / _power_of_two(largest)

    def _solution(self, restrictions: Restrictions, columns: Rows, optimum: Optimum, iterations: int) -> Solution:
        observations, (penalty, lower, upper, _, least, most) = self._observations, restrictions
        count, coef = len(observations.y), np.zeros(observations.width)
        coef[columns] = optimum.coef
        residuals = optimum.residuals[:count]
        loss = float(losses(residuals, observations.low, observations.high).sum())

        penalised = columns[np.flatnonzero(penalty[columns])]
        bounded, limits, _, _ = _limit_rows(lower[columns], upper[columns])
        places, wanted = (
            np.concatenate([penalised, columns[bounded]]),
            np.concatenate([np.zeros(len(penalised)), limits]),
        )
        rows = count + np.arange(len(places))
        effects = np.abs(coef[places] - wanted) * self._sizes[places] * (observations.high - observations.low).sum()
        is_there = np.isin(rows, optimum.basis) | (optimum.is_on_the_fit[rows] & (effects <= _NEGLIGIBLE * loss))
        coef[places[is_there]] = wanted[is_there]
        coef = coef.clip(lower, upper) + 0.0  # never -0

        constraints = _limit_rows(least, most)[0]
        multipliers = np.bincount(constraints, optimum.dual[count + len(places) :], len(least))
        dependent = np.delete(columns, optimum.columns)
        return Solution(
            coef,
            optimum.fitted[:count],
            residuals,
            loss + float(penalty @ np.abs(coef)),
            iterations,
            np.delete(np.arange(len(coef)), dependent).tolist() if len(dependent) else None,
            optimum.basis[optimum.basis < count],
            equivalent=None,
            dual=optimum.dual[:count],
            loss=loss,
            constraint_dual=multipliers * self._constraint_factors(restrictions),
        )

    def _is_unique(
        self, restrictions: Restrictions, is_used: Cells, is_tied: Cells, optimum: Optimum, coef: Floats
    ) -> bool:
        """A column outside the working set is zero in every optimum, unless it ties."""
        if not is_only_optimum(self._program(restrictions, np.flatnonzero(is_used)), optimum):
            return False
        if not is_tied.any():
            return True
        wider = self._program(restrictions, np.flatnonzero(is_used | is_tied))
        return is_only_optimum(wider, solve_constrained(wider, coef[is_used | is_tied]))


def _require_remote_limits_kept(given: Restrictions, solved: Restrictions, coef: Floats) -> None:
    values = np.concatenate([coef, given.matrix @ coef])
    least, most, solved_least, solved_most = (
        np.concatenate(parts) for one in (given, solved) for parts in ((one.lower, one.least), (one.upper, one.most))
    )
    if (((values < least) & (least != solved_least)) | ((values > most) & (most != solved_most))).any():
        raise InputError("the fit reaches a limit that is too large for floating point; rescale the data")


def _limit_rows(least: Floats, most: Floats) -> tuple[Rows, Floats, Floats, Floats]:
    """A row for each finite limit, and one for two that are equal: whose it is, its y, and its two slopes."""
    is_equation = least == most
    below, above = np.flatnonzero(least > -np.inf), np.flatnonzero((most < np.inf) & ~is_equation)
    low = np.concatenate([np.where(is_equation[below], -np.inf, 0.0), np.full(len(above), -np.inf)])
    high = np.concatenate([np.full(len(below), np.inf), np.zeros(len(above))])
    return np.concatenate([below, above]), np.concatenate([least[below], most[above]]), low, high


def _column_ends(X: Matrix) -> tuple[Floats, Floats]:
    if not is_sparse(X):
        return X.max(axis=0), X.min(axis=0)
    largest, least = np.zeros((2, X.shape[1]))
    if X.nnz:
        largest, least = X.max(axis=0).toarray().ravel(), X.min(axis=0).toarray().ravel()
    return largest, least


def _power_of_two(sizes: Floats) -> Floats:
    """Near each; 1 for a size of zero. A row that is multiplied by one changes no digit."""
    return np.ldexp(1.0, np.frexp(np.where(sizes > 0, sizes, 1.0))[1] - 1)
