"""The rows of a large sparse fit, as inference sees them. Nothing here has a cell for each row and each column.

The doubts are judged for the slopes: the full columns, and the fullest of the others. The rest, such as the levels of a
factor, are there to be controlled for. The intercept is one of them, since it is the reference level's effect.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..._base.matrices import MOST_DENSE_COLUMNS, Matrix, entry_rows, from_entries, is_sparse, stack_columns
from ..._solver import Solution, weighted_design
from .estimates import Estimate, StudentIntervals
from .sample import Sample

# A sparse column is a slope if it has so many rows, and is among so many of the fullest. A column with the last
# share of the rows always is.
_ROWS_OF_A_SLOPE, _MOST_SPARSE_SLOPES, _FULL_COLUMN = 200, 100, 0.25
# Among small levels it needs fewer rows, as a treatment's indicator does: so many times the median level's, and these.
_LEVELS_IN_A_SLOPE, _FEWEST_ROWS_OF_A_SLOPE = 5, 40
# So many cells of the inverse are held at a time.
_CELLS_AT_A_TIME = 2**21
# A level with no density at all gets this share of the mean. Its own error is then huge, and the slopes' is unchanged.
_LEAST_DENSITY = 1e-9
# The weights are changed by up to this share: far above the solver's tolerances, and too little to move a unique fit.
_TIE_BREAK = 1e-6


class SparseSample(Sample):
    def without_lone_rows(self) -> "SparseSample":
        """A row that is alone in its level is always on the fit. It says nothing of the errors, nor of any slope."""
        X, first = self.given.X, int(self.given.intercept)
        is_lone = np.isin(np.arange(X.shape[1]) + first, self.columns) & (
            np.bincount(X.indices, minlength=X.shape[1]) == 1
        )
        rows = np.setdiff1d(np.arange(self.n), entry_rows(X)[is_lone[X.indices]])
        columns = np.setdiff1d(self.columns, first + np.flatnonzero(is_lone)).tolist()
        if len(rows) == self.n or not columns:
            return self
        groups = None if self._given_groups is None else np.unique(self._given_groups[rows], return_inverse=True)[1]
        rest = SparseSample(
            self.given.take(rows), self.estimator, replace(self.fit, columns=columns), self.names, groups
        )
        rest.lone_columns = tuple((first + np.flatnonzero(is_lone)).tolist())
        return rest

    @cached_property
    def solution(self) -> Solution:
        """A level with two medians takes one at random. A rule that looked at the residuals would bias the density."""
        factors = 1 + _TIE_BREAK * np.random.default_rng(0).random(self.n)
        return self.estimator.solve(replace(self.program, weights=self.weights * factors))

    def _row_keys(self) -> list[Floats]:
        """Rows that differ have the same sum, with random factors, only by chance."""
        return [self.given.X @ np.random.default_rng(0).random(self.given.X.shape[1])]

    @cached_property
    def rows_of_a_column(self) -> Rows:
        """The intercept has as few as the emptiest."""
        X = self.given.X
        counts = np.bincount(X.indices, minlength=X.shape[1])
        independent = np.array(self.columns, dtype=np.intp) - self.given.intercept
        return np.concatenate(
            [[counts[independent[independent >= 0]].min(initial=self.n)][: self.given.intercept], counts]
        )

    @cached_property
    def judged(self) -> list[int]:
        columns = np.array(self.columns, dtype=np.intp)
        counts = self.rows_of_a_column[columns]
        past_the_fullest = np.sort(counts)[::-1][_MOST_SPARSE_SLOPES:].max(initial=0)
        needed = np.clip(_LEVELS_IN_A_SLOPE * np.median(counts), _FEWEST_ROWS_OF_A_SLOPE, _ROWS_OF_A_SLOPE)
        is_slope = (counts > _FULL_COLUMN * self.n) | (counts >= max(needed, past_the_fullest + 1))
        return self.without_group_effects(columns[is_slope].tolist())

    @cached_property
    def estimated(self) -> list[int]:
        """All would take time as the square of their number."""
        return self.columns if len(self.coef) <= MOST_DENSE_COLUMNS + 1 else self.judged

    def predictors(self) -> Iterator[tuple[Floats, str]]:
        first = int(self.given.intercept)
        places = np.array([place for place in self.judged if place >= first], dtype=np.intp)
        return zip(self.given.X[:, places - first].toarray().T, [self.names[place] for place in places], strict=True)

    @cached_property
    def design(self) -> Floats:
        """The slopes' columns alone."""
        return self._whole_design[:, self.judged].toarray()

    @cached_property
    def _whole_design(self) -> Matrix:
        return stack_columns([np.ones((self.n, int(self.program.intercept))), self.program.X])

    @cached_property
    def rounding(self) -> Floats:
        return self._rounding_of(abs(self._whole_design) @ np.abs(self.solution.coef))

    @cached_property
    def weighted(self) -> Any:
        return weighted_design(self.program)

    def spreads(self, combinations: Matrix) -> Floats:
        return abs(combinations) @ np.nan_to_num(self.error_floors(), posinf=0)

    def _axes(self, places: Rows) -> Matrix:
        return _axes(places, len(self.coef))

    def _loadings(self, combinations: Matrix) -> Floats:
        return self.weighted.loadings(stack_columns([combinations]))

    def error_floors(self) -> Floats:
        """The length that an error would have if each column were orthogonal to the others, which is the least."""
        design = self._whole_design
        with np.errstate(all="ignore"):
            return 1 / np.sqrt(self.weights**2 @ design.multiply(design))

    def sandwich(self, density: Floats, scores: Floats | None, freedom: int) -> Estimate | None:
        if not 0 < density.max() < np.inf:
            return None
        inverse = self.weighted.inverse(np.maximum(density, _LEAST_DENSITY * density.mean()))
        if inverse is None:
            return None
        if scores is None:
            variance = self.tau * (1 - self.tau)
            return _SparseSandwich(self.coef, freedom, self.weighted, inverse, self.weighted.gram * variance, variance)
        assert self.groups is not None
        sums = from_entries(self.groups, np.arange(self.n), scores, (self.group_count, self.n)) @ self.weighted.matrix
        return _SparseSandwich(self.coef, freedom, self.weighted, inverse, sums, None)


@dataclass
class _SparseSandwich(StudentIntervals):
    """H^-1 J H^-1, which is never formed. J is `scores` if each row's score has a known variance, and otherwise S'S."""

    coef: Floats
    freedom: int
    design: Any
    """The sample's `weighted`."""
    inverse: Any
    """Multiplies by H^-1."""
    scores: Matrix
    variance: float | None

    def __post_init__(self) -> None:
        self.is_root, self.assumes_scores = self.variance is None, self.variance is not None

    def loadings(self, combinations: Floats) -> Floats:
        directions, units = self._directions(combinations)
        root = self.scores if self.variance is None else self.design.matrix * math.sqrt(self.variance)
        return (root @ directions * units).T

    def errors(self, combinations: Matrix) -> Floats:
        width = len(self.coef)
        rows = _axes(combinations, width) if combinations.ndim == 1 else combinations
        errors, step = [np.empty(0)], _CELLS_AT_A_TIME // width + 1
        for first in range(0, rows.shape[0], step):
            directions, units = self._directions(rows[first : first + step])
            products = self.scores @ directions
            variances = np.einsum("ij,ij->j", products if self.is_root else directions, products)
            errors.append(np.sqrt(np.maximum(variances, 0)) * units)
        return np.concatenate(errors)

    def covariance(self, places: Rows) -> Floats:
        directions, units = self._directions(_axes(places, len(self.coef)))
        products = self.scores @ directions
        covariance = (products if self.is_root else directions).T @ products * np.outer(units, units)
        return (covariance + covariance.T) / 2

    def _directions(self, rows: Matrix) -> tuple[Floats, Floats]:
        """H^-1 times each row, scaled so that its square is in range, and the scales."""
        directions = self.inverse(self.design.gradients(rows.toarray() if is_sparse(rows) else rows))
        units = np.abs(directions).max(axis=0, initial=np.finfo(float).tiny)
        return np.ascontiguousarray(directions / units), units


def _axes(places: Cells, width: int) -> Matrix:
    return from_entries(np.arange(len(places)), places, np.ones(len(places)), (len(places), width))
