"""Turns a penalty, bounds and linear constraints into rows of a general program, and its optimum into a solution.

The penalty p |b[j]| is a row with a single 1 in column j, a y of 0, and the slopes -p and p. A bound or a constraint is
a row whose slope is 0 on the allowed side and infinite on the other. Each such row is scaled by a power of two, to the
size of an observation's row.
"""

from typing import NamedTuple

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Floats, Rows
from ..._base.matrices import Matrix, entry_rows, from_entries, is_sparse, stack_columns, stack_rows, with_ones
from ..._base.restrictions import Restrictions
from ..linalg.split_matrix import require_few_enough_full_columns
from ..program import Program
from ..solution import Solution
from .program import GeneralProgram, GeneralVertex, losses

# Limit: a larger bound, times its exact penalty and the number of rows, might overflow.
_REMOTE = 1e250
# Chosen: a coefficient that ties with its bound, or with zero, is put exactly there if that changes the objective by at
# most this fraction, 256 eps.
_NEGLIGIBLE = 2.0**-44


class _ExtraRows(NamedTuple):
    """Rows of the program that are not observations."""

    X: Matrix
    y: Floats
    low: Floats
    high: Floats


class RestrictionRows:
    """For one program of observations. Its methods take the `columns` that are in use; the others are held at 0."""

    def __init__(self, program: Program) -> None:
        self.observations = GeneralProgram.of(program)
        largest, least = _column_ends(program.X)
        ones = np.ones(int(program.intercept))
        self.sizes = np.concatenate([ones, np.maximum(largest, -least)])
        """The largest |entry| in each column of the design."""
        # An intercept takes up any offset, so then a column's size is half its range.
        spreads = np.concatenate([ones, largest / 2 - least / 2]) if program.intercept else self.sizes
        self.units = _power_of_two(np.where(spreads > 0, spreads, self.sizes))

    def without_remote_limits(self, restrictions: Restrictions) -> Restrictions:
        """Drops limits so large that their rows would overflow, such as the largest double given for "no limit"."""

        def within_range(limits: Floats, factors: Floats, none: float) -> Floats:
            is_remote = np.isfinite(limits) & (np.abs(limits) > _REMOTE / np.maximum(factors, 1))
            if (is_remote & (np.sign(limits) != np.sign(none))).any():
                raise InputError("a bound or a constraint forces numbers that are too large for floating point")
            return np.where(is_remote, none, limits)

        factors = self._constraint_factors(restrictions)
        return restrictions._replace(
            lower=within_range(restrictions.lower, self.units, -np.inf),
            upper=within_range(restrictions.upper, self.units, np.inf),
            least=within_range(restrictions.least, factors, -np.inf),
            most=within_range(restrictions.most, factors, np.inf),
        )

    def program(self, restrictions: Restrictions, columns: Rows) -> GeneralProgram:
        """The observations' rows, and then the restrictions'."""
        observations = self.observations
        has_ones = observations.intercept and len(columns) > 0 and columns[0] == 0
        predictors = columns[int(has_ones) :] - observations.intercept
        X = observations.X if len(predictors) == observations.X.shape[1] else observations.X[:, predictors]
        if is_sparse(X):
            X = stack_columns([np.ones((X.shape[0], int(has_ones))), X])
        else:
            require_few_enough_full_columns(len(columns))
            X = with_ones(X, bool(has_ones))
        blocks = [
            _ExtraRows(X, observations.y, observations.low, observations.high),
            *self._blocks(restrictions, columns),
        ]
        y, low, high = (np.concatenate(parts) for parts in list(zip(*blocks, strict=True))[1:])
        return GeneralProgram(stack_rows([block.X for block in blocks]), False, y, low, high)

    def _blocks(self, restrictions: Restrictions, columns: Rows) -> list[_ExtraRows]:
        """The penalties, the bounds and the constraints, in that order."""
        units, penalty = self.units[columns], restrictions.penalty[columns]

        def axes(places: Rows) -> Matrix:
            if is_sparse(self.observations.X):
                return from_entries(np.arange(len(places)), places, units[places], (len(places), len(columns)))
            return np.equal.outer(places, np.arange(len(columns))) * units

        places = np.flatnonzero(penalty)
        slopes = penalty[places] / units[places]
        blocks = [_ExtraRows(axes(places), np.zeros(len(places)), -slopes, slopes)]
        places, limits, low, high = _limit_rows(restrictions.lower[columns], restrictions.upper[columns])
        blocks.append(_ExtraRows(axes(places), limits * units[places], low, high))
        places, limits, low, high = _limit_rows(restrictions.least, restrictions.most)
        if len(places):
            factors = self._constraint_factors(restrictions)[places]
            blocks.append(
                _ExtraRows(restrictions.matrix[places][:, columns] * factors[:, None], limits * factors, low, high)
            )
        return blocks

    def _constraint_factors(self, restrictions: Restrictions) -> Floats:
        """The power of two by which each constraint's row is scaled."""
        matrix, largest = restrictions.matrix, np.zeros(len(restrictions.least))
        if not len(largest):
            return largest
        np.maximum.at(largest, entry_rows(matrix), np.abs(matrix.data) / self.units[matrix.indices])
        return 1 / _power_of_two(largest)

    def solution(self, restrictions: Restrictions, columns: Rows, optimum: GeneralVertex, iterations: int) -> Solution:
        observations, (penalty, lower, upper, _, least, most) = self.observations, restrictions
        count, coef = len(observations.y), np.zeros(observations.width)
        coef[columns] = optimum.coef
        residuals = optimum.residuals[:count]
        loss = float(losses(residuals, observations.low, observations.high).sum())

        # Coefficients that should be zero, or on a bound, are put exactly there.
        penalised = columns[np.flatnonzero(penalty[columns])]
        bounded, limits, _, _ = _limit_rows(lower[columns], upper[columns])
        places, wanted = (
            np.concatenate([penalised, columns[bounded]]),
            np.concatenate([np.zeros(len(penalised)), limits]),
        )
        rows = count + np.arange(len(places))
        effects = np.abs(coef[places] - wanted) * self.sizes[places] * (observations.high - observations.low).sum()
        is_in_basis = np.bincount(optimum.basis, minlength=len(optimum.dual))[rows] > 0
        is_there = is_in_basis | (optimum.is_on_the_fit[rows] & (effects <= _NEGLIGIBLE * loss))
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
            dual=optimum.dual[:count],
            loss=loss,
            constraint_dual=multipliers * self._constraint_factors(restrictions),
        )


def require_remote_limits_kept(given: Restrictions, solved: Restrictions, coef: Floats) -> None:
    """Raises InputError if the fit crosses a limit that `without_remote_limits` dropped."""
    values = np.concatenate([coef, given.matrix @ coef])
    least, most, solved_least, solved_most = (
        np.concatenate(parts) for one in (given, solved) for parts in ((one.lower, one.least), (one.upper, one.most))
    )
    if (((values < least) & (least != solved_least)) | ((values > most) & (most != solved_most))).any():
        raise InputError("the fit reaches a limit that is too large for floating point; rescale the data")


def _limit_rows(least: Floats, most: Floats) -> tuple[Rows, Floats, Floats, Floats]:
    """A row for each finite limit, or one for two that are equal. Gives its index, its y and its two slopes."""
    if not (np.isfinite(least) | np.isfinite(most)).any():
        return np.empty(0, dtype=np.intp), least[:0], least[:0], least[:0]
    is_equation = least == most
    below, above = np.flatnonzero(least > -np.inf), np.flatnonzero((most < np.inf) & ~is_equation)
    low = np.concatenate([np.where(is_equation[below], -np.inf, 0.0), np.full(len(above), -np.inf)])
    high = np.concatenate([np.full(len(below), np.inf), np.zeros(len(above))])
    return np.concatenate([below, above]), np.concatenate([least[below], most[above]]), low, high


def _column_ends(X: Matrix) -> tuple[Floats, Floats]:
    """Each column's largest and least entry."""
    if not is_sparse(X):
        return X.max(axis=0), X.min(axis=0)
    largest, least = np.zeros((2, X.shape[1]))
    if X.nnz:
        largest, least = X.max(axis=0).toarray().ravel(), X.min(axis=0).toarray().ravel()
    return largest, least


def _power_of_two(sizes: Floats) -> Floats:
    """A power of two near each size, and 1 for a size of zero. Multiplying by one changes no digit."""
    return np.ldexp(1.0, np.frexp(np.where(sizes > 0, sizes, 1.0))[1] - 1)
