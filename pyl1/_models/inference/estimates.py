"""What a method makes of a sample. Each gives errors and intervals for any linear combinations of the coefficients.

Those are the rows of a matrix, dense or sparse. A vector of places stands for those coefficients themselves.
"""

import abc
import math
from dataclasses import dataclass

import numpy as np

from ..._base.inputs import Floats, Rows
from ..._base.matrices import Matrix
from ..resampling import too_few_runs

# Of the combinations' values in every resample.
_CELLS_AT_A_TIME = 2**20


class Estimate(abc.ABC):
    freedom: int
    """Of the t distribution."""
    has_errors = True
    """False if the method gives only intervals."""
    assumes_scores = False
    """Whether each row's score is taken to have the variance tau (1 - tau), and is not measured."""

    def errors(self, combinations: Matrix) -> Floats:
        return np.full(combinations.shape[0], np.nan)

    def covariance(self, places: Rows) -> Floats:
        return np.full((len(places), len(places)), np.nan)

    def loadings(self, combinations: Floats) -> Floats:
        """L, with the covariance L L'. Its columns stand for the same rows, groups or resamples at every tau."""
        raise NotImplementedError

    def doubt(self, level: float) -> str | None:
        """Why it cannot give intervals at that level, whatever the data."""
        return None

    @abc.abstractmethod
    def intervals(self, combinations: Matrix, level: float) -> Floats:
        """A lower and an upper limit for each combination."""


class StudentIntervals(Estimate):
    coef: Floats

    def intervals(self, combinations: Matrix, level: float) -> Floats:
        from scipy.special import stdtrit

        half_widths = self.errors(combinations) * stdtrit(self.freedom, (1 + level) / 2)
        return _combined(combinations, self.coef)[:, None] + np.outer(half_widths, [-1, 1])


class WithRoot(Estimate):
    root: Floats
    """The coefficients' covariance is root root'."""

    def errors(self, combinations: Matrix) -> Floats:
        return lengths_of(_combined(combinations, self.root))

    def covariance(self, places: Rows) -> Floats:
        rows = self.root[places]
        return rows @ rows.T

    def loadings(self, combinations: Floats) -> Floats:
        return combinations @ self.root


@dataclass
class Asymptotic(StudentIntervals, WithRoot):
    coef: Floats
    root: Floats
    freedom: int
    rotation: Floats | None = None
    """With groups: a matrix with orthonormal rows, such that root @ rotation has a column for each group."""

    def __post_init__(self) -> None:
        self.assumes_scores = self.rotation is None

    def loadings(self, combinations: Floats) -> Floats:
        loadings = combinations @ self.root
        return loadings if self.rotation is None else loadings @ self.rotation


class Resampled(WithRoot):
    """Percentile intervals."""

    def __init__(self, samples: Floats, freedom: int) -> None:
        self.samples, self.freedom = samples, freedom
        self.root = (samples - samples.mean(axis=0)).T / math.sqrt(len(samples) - 1)

    def doubt(self, level: float) -> str | None:
        return too_few_runs(len(self.samples), level)

    def intervals(self, combinations: Matrix, level: float) -> Floats:
        tail, step = (1 - level) / 2, _CELLS_AT_A_TIME // len(self.samples) + 1
        parts = (
            _combined(combinations[first : first + step], self.samples.T)
            for first in range(0, combinations.shape[0], step)
        )
        return np.concatenate([np.empty((0, 2)), *(np.quantile(part, [tail, 1 - tail], axis=1).T for part in parts)])


def _combined(combinations: Matrix, values: Floats) -> Floats:
    return values[combinations] if combinations.ndim == 1 else combinations @ values


def lengths_of(rows: Floats) -> Floats:
    """Without overflow or underflow."""
    sizes = np.abs(rows).max(axis=1, initial=0)
    return sizes * np.linalg.norm(rows / np.where(sizes > 0, sizes, 1)[:, None], axis=1)
