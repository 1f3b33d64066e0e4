"""What a method makes of a sample. Each gives errors and intervals for any linear combinations of the coefficients.

Those are the rows of a matrix, dense or sparse. A vector of places stands for those coefficients themselves.
"""

import abc
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..._base.inputs import Floats, Rows
from ..._base.matrices import Matrix
from ..resampling import is_constant, too_few_runs

# Of the combinations' values in every resample.
_CELLS_AT_A_TIME = 2**20


class Estimate(abc.ABC):
    coef: Floats
    freedom: int
    """Of the t distribution."""
    has_errors = True
    """False if the method gives only intervals."""
    assumes_scores = False
    """Whether each row's score is taken to have the variance tau (1 - tau), and is not measured."""
    resamples: "Resamples | None" = None

    def errors(self, combinations: Matrix) -> Floats:
        return np.full(combinations.shape[0], np.nan)

    def covariance(self, places: Rows) -> Floats:
        return np.full((len(places), len(places)), np.nan)

    def loadings(self, combinations: Floats) -> Floats:
        """L, with the covariance L L'. Its columns stand for the same rows, groups or resamples at every tau."""
        raise NotImplementedError

    def p_values(self, combinations: Floats | Rows, errors: Floats, value: float = 0.0) -> Floats:
        """Of the tests that those combinations, which have those errors, equal that value.

        Each is the least alpha at which the interval of level 1 - alpha leaves the value out.
        """
        from scipy.special import stdtr

        with np.errstate(all="ignore"):
            return 2 * stdtr(self.freedom, -np.abs((_combined(combinations, self.coef) - value) / errors))

    def doubt(self, level: float) -> str | None:
        """Why it cannot give intervals at that level, whatever the data."""
        return None

    @abc.abstractmethod
    def intervals(self, combinations: Matrix, level: float) -> Floats:
        """A lower and an upper limit for each combination."""


class StudentIntervals(Estimate):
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


class Resamples(NamedTuple):
    """The options with which the same resamples can be made again."""

    kind: str
    runs: int
    seed: int
    failed: int
    """How many of the runs could not be fitted."""


class Resampled(WithRoot):
    """Percentile intervals."""

    def __init__(self, samples: Floats, coef: Floats, freedom: int, floors: Floats, resamples: Resamples) -> None:
        """A coefficient below its floor is 0, so that rounding does not decide whether an interval holds 0."""
        self.coef, self.freedom, self.resamples = coef, freedom, resamples
        self.samples = np.where(np.abs(samples) <= floors, 0.0, samples)
        self.root = (samples - samples.mean(axis=0)).T / math.sqrt(len(samples) - 1)
        self.root[is_constant(samples)] = 0

    def p_values(self, combinations: Floats | Rows, errors: Floats, value: float = 0.0) -> Floats:
        """B resamples cannot show how far below 2 / B a p-value is, so there the t distribution says."""
        misses = _combined(combinations, self.samples.T) - value
        shares = np.array([min(_share_up_to_zero(row), _share_up_to_zero(-row)) for row in misses])
        least = np.minimum(super().p_values(combinations, errors, value), 2 / len(self.samples))
        return np.clip(2 * shares, least, 1.0)

    def doubt(self, level: float) -> str | None:
        return too_few_runs(len(self.samples), level)

    def intervals(self, combinations: Matrix, level: float) -> Floats:
        tail, step = (1 - level) / 2, _CELLS_AT_A_TIME // len(self.samples) + 1
        parts = (
            _combined(combinations[first : first + step], self.samples.T)
            for first in range(0, combinations.shape[0], step)
        )
        return np.concatenate([np.empty((0, 2)), *(np.quantile(part, [tail, 1 - tail], axis=1).T for part in parts)])


def _share_up_to_zero(values: Floats) -> float:
    """The greatest q for which `np.quantile(values, q)` is at most 0; or 0 if every value is above 0."""
    below, above = values[values <= 0], values[values > 0]
    if not len(below) or not len(above):
        return 1.0 if len(below) else 0.0
    step = -below.max() / (above.min() - below.max())
    return float((len(below) - 1 + step) / (len(values) - 1))


def _combined(combinations: Matrix, values: Floats) -> Floats:
    return values[combinations] if combinations.ndim == 1 else combinations @ values


def lengths_of(rows: Floats) -> Floats:
    """Without overflow or underflow."""
    sizes = np.abs(rows).max(axis=1, initial=0)
    return sizes * np.linalg.norm(rows / np.where(sizes > 0, sizes, 1)[:, None], axis=1)
