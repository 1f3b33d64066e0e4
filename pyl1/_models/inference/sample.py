"""The rows of a fit, as inference sees them."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import Matrix
from ..._solver import OrthonormalBasis, Program, Solution, solve_l1
from ..estimators import Estimator
from .estimates import Asymptotic, Estimate, lengths_of

# A residual within this share of its terms, some 450 roundings, is zero. The data's own rounding is inherited through
# the coefficients, and so magnified.
_ROUNDING = 1e-13
# Past this condition number, the inverse of the densities' Gram matrix keeps under three digits.
_WORST_CONDITION = 1e13


class Sample:
    """The rows are sorted by their values. Then no choice among ties, or among many optima, depends on their order."""

    lone_columns: tuple[int, ...] = ()
    """Those of any levels with one row that have been left out."""

    def __init__(
        self, program: Program, estimator: Estimator, fit: Solution, names: list[str], groups: Rows | None = None
    ) -> None:
        """`groups` has a code from 0 for each row."""
        self.given, self.estimator, self.names = program, estimator, names
        self.coef, self.tau, self.n = fit.coef, estimator.tau, len(program.y)
        self.fit, self.columns = fit, fit.independent_columns()
        """Those that do not depend on earlier ones."""
        self.rank, self._given_groups = len(self.columns), groups
        self._results: dict[object, Floats] = {}

    @cached_property
    def _order(self) -> Rows:
        y = self.given.y
        order = np.argsort(y)
        if (np.diff(y[order]) != 0).all():
            return order
        groups = [] if self._given_groups is None else [self._given_groups]
        return np.lexsort([*groups, self.given.row_weights(), *self._row_keys(), y])

    def _row_keys(self) -> list[Floats]:
        return list(self.given.X.T)

    @cached_property
    def judged(self) -> list[int]:
        """The coefficients that the doubts are about."""
        return self.without_group_effects(self.columns)

    @cached_property
    def group_effects(self) -> list[int]:
        """The independent columns that each lie within one group, as a firm's indicator does, unless all lie in one.

        Errors by group say nothing of such a coefficient, which rests on a single group. The intercept is among them
        if at most one group has none, since it is then that group's effect.
        """
        if self._given_groups is None:
            return []
        X, first = self.given.X, int(self.given.intercept)
        rows, columns = X.nonzero()
        least, greatest = np.full(X.shape[1], self.group_count), np.full(X.shape[1], -1)
        np.minimum.at(least, columns, self._given_groups[rows])
        np.maximum.at(greatest, columns, self._given_groups[rows])
        nested = np.intersect1d(np.flatnonzero(least == greatest) + first, self.columns)
        count = len(np.unique(least[nested - first]))
        if count < 2:
            return []
        return [0] * (first and count >= self.group_count - 1) + nested.tolist()

    def without_group_effects(self, places: list[int]) -> list[int]:
        return np.setdiff1d(places, self.group_effects).astype(np.intp).tolist()

    @cached_property
    def estimated(self) -> list[int]:
        """Those that get an error by a formula."""
        return self.columns

    def predictors(self) -> Iterator[tuple[Floats, str]]:
        """Each column that is judged, with its rows as they were given, and its name."""
        return zip(self.given.X.T, self.names[int(self.given.intercept) :], strict=True)

    @cached_property
    def program(self) -> Program:
        return self.given.take(self._order)

    @cached_property
    def groups(self) -> Rows | None:
        """Numbered in the order in which they first stand here, so that their labels do not matter."""
        if self._given_groups is None:
            return None
        _, firsts, codes = np.unique(self._given_groups[self._order], return_index=True, return_inverse=True)
        return np.argsort(np.argsort(firsts))[codes]

    @property
    def group_count(self) -> int:
        return 0 if self._given_groups is None else int(self._given_groups.max()) + 1

    @cached_property
    def solution(self) -> Solution:
        return self.estimator.solve(self.program)

    @cached_property
    def weights(self) -> Floats:
        return self.program.row_weights()

    @cached_property
    def design(self) -> Floats:
        """The independent columns."""
        return self.program.design()[:, self.columns]

    @cached_property
    def rounding(self) -> Floats:
        """For each row, the size below which a residual or a difference of fits is zero."""
        return self._rounding_of(np.abs(self.design) @ np.abs(self.solution.coef[self.columns]))

    def _rounding_of(self, terms: Floats) -> Floats:
        """A row with y = 0 has no rounding of its own, but a fit of 0 inherits that of the other rows."""
        sizes = np.abs(self.program.y)
        return _ROUNDING * (np.where(sizes > 0, sizes, typical(sizes)) + terms)

    @cached_property
    def residuals(self) -> Floats:
        """Unweighted, and exactly zero for a row that is on the fit to within rounding."""
        residuals = self.solution.residuals
        return np.where(np.abs(residuals) <= self.rounding, 0.0, residuals)

    @cached_property
    def median_residuals(self) -> Floats:
        """Those of the median fit. They show the errors' spread, which a fit far in a tail would tilt."""
        if self.tau == 0.5:
            return self.residuals
        residuals = solve_l1(replace(self.program, low=-1.0, high=1.0)).residuals
        return np.where(np.abs(residuals) <= self.rounding, 0.0, residuals)

    @cached_property
    def distinct_rows(self) -> tuple[Rows, Floats]:
        """The first of each run of equal rows, and the run's length."""
        table = np.column_stack([self.program.y, self.weights, self.design])
        firsts = np.flatnonzero(np.append(True, (table[1:] != table[:-1]).any(axis=1)))
        return firsts, np.diff(firsts, append=self.n).astype(np.float64)

    def in_given_order(self, values: Floats) -> Floats:
        given = np.empty_like(values)
        given[self._order] = values
        return given

    @cached_property
    def coordinates(self) -> OrthonormalBasis:
        """Of the design with each row times its weight."""
        return OrthonormalBasis(self.design * self.weights[:, None], False)

    @cached_property
    def to_coef(self) -> Floats:
        """Takes the coordinates Z to all the coefficients. A dependent column's row is zero."""
        matrix = np.zeros((len(self.coef), self.coordinates.rank))
        kept = np.array(self.columns, dtype=np.intp)[self.coordinates.columns]
        matrix[kept] = np.ldexp(self.coordinates.T, -self.coordinates.exponents[:, None])
        return matrix

    @cached_property
    def influence(self) -> Floats:
        """On each judged coefficient."""
        return self.influence_on(self._axes(np.array(self.judged, dtype=np.intp)))

    def _axes(self, places: Rows) -> Matrix:
        """The combinations that are those coefficients themselves."""
        return (places[:, None] == np.arange(len(self.coef))).astype(np.float64)

    def influence_on(self, combinations: Matrix) -> Floats:
        """Each row's share of the variance of each combination of the coefficients, if the errors had one distribution.

        `effective_counts` of a column is how many rows bear on it: all for a mean, and half for a normal x.
        """
        squares = self._loadings(combinations) ** 2
        return squares / np.maximum(squares.sum(axis=0), np.finfo(float).tiny)

    def spreads(self, combinations: Matrix) -> Floats:
        """For each combination, a figure that rises with its error."""
        return lengths_of(combinations @ self.to_coef)

    def _loadings(self, combinations: Matrix) -> Floats:
        if self.coordinates.rank < self.rank:  # the weights hide a column, so one row outweighs all that bear on it
            return np.eye(self.n, 1) * np.ones(combinations.shape[0])
        return self.coordinates.Z @ unit_rows(combinations @ self.to_coef).T

    def error_floors(self) -> Floats:
        """For each coefficient: its error is about a typical residual times this."""
        return lengths_of(self.to_coef)

    def sandwich(self, density: Floats, scores: Floats | None, freedom: int) -> Estimate | None:
        """The covariance H^-1 J H^-1, where H = X' diag(density) X. None if H is singular.

        J is the variance of the rows' scores times their x, summed: in theory, or from `scores` and the groups.
        """
        Z, unit = self.coordinates.Z, density.max()
        if not (self.coordinates.rank == self.rank > 0 and 0 < unit < math.inf):
            return None
        hessian = Z.T * (density / unit) @ Z
        if not np.linalg.cond(hessian) < _WORST_CONDITION:
            return None
        if scores is None:
            root, rotation = math.sqrt(self.tau * (1 - self.tau)) * np.eye(self.rank), None
        else:
            assert self.groups is not None
            sums = np.column_stack([np.bincount(self.groups, column * scores) for column in Z.T])
            rotation, root = (factor.T for factor in np.linalg.qr(sums))
        return Asymptotic(self.coef, self.to_coef @ np.linalg.solve(hessian, root) / unit, freedom, rotation)

    def remembered(self, compute: "Callable[[Sample], Floats]") -> Floats:
        """Its result, which is computed only once."""
        if compute not in self._results:
            with np.errstate(all="ignore"):
                self._results[compute] = compute(self)
        return self._results[compute]


def typical(sizes: Floats) -> float:
    """The median of those that are not zero."""
    return float(np.median(sizes[sizes > 0])) if sizes.any() else 0.0


def effective_counts(shares: Cells) -> Floats:
    """For each column, the number of equal shares that have the same entropy."""
    return np.exp(-np.sum(shares * np.log(np.maximum(shares, np.finfo(float).tiny)), axis=0))


def unit_rows(rows: Floats) -> Floats:
    lengths = lengths_of(rows)
    return rows / np.where(lengths > 0, lengths, 1)[:, None]
