"""What a method makes of a sample. Each gives errors and intervals for any linear combinations of the coefficients."""

import abc
import math
from dataclasses import dataclass

import numpy as np

from ..._base.inputs import Floats
from ..resampling import too_few_runs
from .rank import rank_interval
from .sample import Sample, lengths_of


class Estimate(abc.ABC):
    root: Floats | None
    """The coefficients' covariance is root root'. None if the method gives only intervals."""
    freedom: int
    """Of the t distribution."""

    def errors(self, combinations: Floats) -> Floats:
        return np.full(len(combinations), np.nan) if self.root is None else lengths_of(combinations @ self.root)

    def doubt(self, level: float) -> str | None:
        """Why it cannot give intervals at that level, whatever the data."""
        return None

    @abc.abstractmethod
    def intervals(self, combinations: Floats, level: float) -> Floats:
        """A lower and an upper limit for each row of `combinations`."""


@dataclass
class Asymptotic(Estimate):
    coef: Floats
    root: Floats
    freedom: int

    def intervals(self, combinations: Floats, level: float) -> Floats:
        from scipy.special import stdtrit

        half_widths = self.errors(combinations) * stdtrit(self.freedom, (1 + level) / 2)
        return (combinations @ self.coef)[:, None] + np.outer(half_widths, [-1, 1])


class Resampled(Estimate):
    """Percentile intervals."""

    def __init__(self, samples: Floats, freedom: int) -> None:
        self.samples, self.freedom = samples, freedom
        self.root = (samples - samples.mean(axis=0)).T / math.sqrt(len(samples) - 1)

    def doubt(self, level: float) -> str | None:
        return too_few_runs(len(self.samples), level)

    def intervals(self, combinations: Floats, level: float) -> Floats:
        tail = (1 - level) / 2
        limits = [np.quantile(self.samples @ row, [tail, 1 - tail]) for row in combinations]
        return np.reshape(limits, (-1, 2))


class Inverted(Estimate):
    """The values that the rank test does not reject."""

    root = None

    def __init__(self, sample: Sample, interpolate: bool) -> None:
        self._sample, self._interpolate, self.freedom = sample, interpolate, sample.n - sample.rank

    def intervals(self, combinations: Floats, level: float) -> Floats:
        return np.reshape([rank_interval(self._sample, row, level, self._interpolate) for row in combinations], (-1, 2))
