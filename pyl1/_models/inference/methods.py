"""The methods of inference. Each is one class: how it estimates, and when it is not to be believed.

The counts and factors in the doubts come from the coverage study.
"""

import abc
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ..._base import inputs
from ..._base.errors import InputError
from ..._base.inputs import Floats
from ..._base.progress import Progress
from ..resampling import DEFAULT_RUNS, KINDS, Bootstrap, Redraw, bootstrap
from . import densities, doubts
from .estimates import Estimate, Resampled
from .rank import Inverted
from .sample import Sample, effective_counts
from .sparse_sample import SparseSample

# With k rows expected beyond a quantile, none lies there once in e^k samples, and no spread of the data then shows it.
_ROWS_BEYOND, _ROWS_BEYOND_FOR_RANKS = 3, 2.6
# With fewer in a level, the fit no longer moves with tau, but the errors shrink: at 0.2, 84% of intervals cover.
_ROWS_BEYOND_IN_A_LEVEL = 0.45
# In a heavy tail a kernel reaches into the bulk. That matters if it raises the density by this factor.
_RISE_OF_DENSITY = 1.35
_HEAVY_TAIL = "the errors' tail is too heavy for its bandwidth, which makes the standard errors too small"
# Away from the median by more than this, a spread that grows outward bends the quantile, so that no line is true.
_NEAR_THE_MEDIAN = 0.1
# Percentile intervals do not widen for few groups, as those of the t distribution do.
_GROUPS_RESAMPLED, _GROUPS_BEYOND_RESAMPLED = 25, 4


def _is_off_the_median(sample: Sample) -> bool:
    return abs(sample.tau - 0.5) > _NEAR_THE_MEDIAN


class NoEstimateError(InputError):
    """The data give this method nothing to work on."""


class Method(abc.ABC):
    name: ClassVar[str]
    takes_groups: ClassVar[bool] = False
    needs_groups: ClassVar[bool] = False
    is_for_any_norm: ClassVar[bool] = False

    @abc.abstractmethod
    def doubt(self, sample: Sample) -> str | None:
        """Why its intervals may not cover on these data, if there is a reason."""

    @property
    def spelling(self) -> str:
        """How a message names it."""
        return repr(self.name)

    @abc.abstractmethod
    def estimate(self, sample: Sample) -> Estimate: ...


class Sandwich(Method):
    """The covariance is H^-1 J H^-1, where H = X' diag(density) X, and J is the variance of the summed scores."""

    densities: ClassVar[Callable[[Sample], Floats]]
    # With two rows in each level, the intervals of the slopes cover 80% of the time.
    rows_of_a_coefficient: ClassVar[float] = 2.5

    def estimate(self, sample: Sample) -> Estimate:
        estimate = self._sandwich(sample, sample.remembered(type(self).densities))
        if estimate is None:
            raise NoEstimateError(self._no_density())
        return estimate

    def _sandwich(self, sample: Sample, density: Floats) -> Estimate | None:
        return sample.sandwich(density, self.scores(sample), self.freedom(sample))

    def _no_density(self) -> str:
        return f"too many residuals tie, or too few are near the fit, for method {self.name!r}"

    def doubt(self, sample: Sample) -> str | None:
        if (
            cause := doubts.coarse_response(sample)
            or doubts.too_few_beyond(sample, _ROWS_BEYOND)
            or self.doubt_of_levels(sample)
        ):
            return cause
        density = sample.remembered(type(self).densities)
        if self._sandwich(sample, density) is None:
            return self._no_density()
        cause = self.own_doubt(sample, density) or doubts.wrong_share_below(sample) or doubts.gap_beside_the_fit(sample)
        return cause or (None if sample.group_count else doubts.dependent_rows(sample))

    def doubt_of_levels(self, sample: Sample) -> str | None:
        """Whether a sparse design has so few rows for each coefficient that even its slopes' errors are wrong."""
        if not isinstance(sample, SparseSample):
            return None
        found, needed = sample.n / sample.rank, self.rows_of_a_coefficient
        if found < needed:
            return f"there are only {found:.3g} rows for each coefficient, and it needs {needed:g}"
        if found * doubts.tail(sample) < _ROWS_BEYOND_IN_A_LEVEL:
            return f"with {found:.3g} rows for each coefficient, the fit is at the extreme row of nearly every level"
        return None

    @abc.abstractmethod
    def own_doubt(self, sample: Sample, density: Floats) -> str | None: ...

    def scores(self, sample: Sample) -> Floats | None:
        """Each row's, if they are to be summed by group."""
        return None

    def freedom(self, sample: Sample) -> int:
        return sample.n - sample.rank


class Iid(Sandwich):
    name = "iid"
    densities = densities.common_density
    # The residuals that its line needs, which it has from about 60 rows at the median and 270 at tau = 0.9.
    _FEWEST_RESIDUALS = 16
    # Weights that make it too small by this factor cost two points of coverage.
    _WEIGHTS = 1.08

    def estimate(self, sample: Sample) -> Estimate:
        needed, found = densities.residuals_for_the_sparsity(sample), np.count_nonzero(sample.residuals)
        if found < needed:
            raise NoEstimateError(f"method 'iid' needs {needed} residuals that are not zero, but there are {found}")
        return super().estimate(sample)

    def own_doubt(self, sample: Sample, density: Floats) -> str | None:
        if isinstance(sample, SparseSample):
            return "it takes every level to have the same spread, which is not checked for so many"
        if cause := doubts.unequal_weights(sample, self._WEIGHTS) or doubts.uneven_spread(
            sample, along_x=True, outward=True
        ):
            return cause
        if (count := densities.residuals_for_the_sparsity(sample)) < self._FEWEST_RESIDUALS:
            return f"too few rows lie near the fit and beyond it: the errors' density rests on {count}"
        return None


class Nid(Sandwich):
    name = "nid"
    densities = densities.difference_quotients
    # With fewer, the two fits meet in many levels. At 40 rows a level, 83% of its intervals for a slope cover.
    rows_of_a_coefficient = 200
    # The rows that must lie between its two fits, of those that bear on a coefficient.
    _ROWS_BETWEEN = 5
    # Where the two fits nearly cross, a few rows get a huge density. That matters if capping each at this many times
    # the median raises an error by this factor.
    _CAP, _RISE = 6, 1.5
    # If they cross in more than this share of the rows, the gap between them is chance. So it is without an intercept
    # when x has both signs.
    _MOST_CROSSED = 0.08

    def own_doubt(self, sample: Sample, density: Floats) -> str | None:
        if cause := doubts.too_few_near(sample, 2 * densities.half_width(sample), self._ROWS_BETWEEN):
            return cause
        if (crossed := np.count_nonzero(density == 0)) > self._MOST_CROSSED * sample.n:
            return f"its fits at two nearby quantiles cross or meet in {crossed:,} of the {sample.n:,} rows"
        unweighted = density * sample.weights
        capped = np.minimum(unweighted, self._CAP * np.median(unweighted[density > 0])) / sample.weights
        usual, other, judged = (
            self._sandwich(sample, density),
            self._sandwich(sample, capped),
            np.array(sample.judged, int),
        )
        if usual is None or other is None or (other.errors(judged) > self._RISE * usual.errors(judged)).any():
            return "its fits at two nearby quantiles almost cross, which makes the errors too small"
        return doubts.uneven_spread(sample, along_x=False, outward=True)


class Kernel(Sandwich):
    name = "kernel"
    densities = densities.normal_kernel
    # The rows that must lie under the kernel, of those that bear on a coefficient.
    _ROWS_UNDER = 10
    # It follows each row's density, so only weights that are far more unequal than "iid" allows mislead it.
    _WEIGHTS = 3

    def own_doubt(self, sample: Sample, density: Floats) -> str | None:
        (under,) = effective_counts((density / density.sum())[:, None])
        if cause := doubts.too_few_near(sample, under / sample.n, self._ROWS_UNDER):
            return cause
        if density.mean() > _RISE_OF_DENSITY * densities.density_by_spacing(sample, sample.residuals * sample.weights):
            return _HEAVY_TAIL
        unequal_weights = doubts.unequal_weights(sample, self._WEIGHTS)
        return unequal_weights or doubts.uneven_spread(sample, along_x=False, outward=_is_off_the_median(sample))


class Cluster(Sandwich):
    """Parente and Santos Silva (2016): the scores are summed within each group before they are squared."""

    name = "cluster"
    takes_groups = needs_groups = True
    densities = densities.uniform_kernel
    # The groups that it needs in all and beyond the fit, and the rows within its window.
    _GROUPS, _GROUPS_BEYOND, _ROWS_WITHIN = 10, 2.5, 5

    def own_doubt(self, sample: Sample, density: Floats) -> str | None:
        if cause := doubts.too_few_groups(sample, self._GROUPS, self._GROUPS_BEYOND):
            return cause
        if np.mean(density * sample.weights) > _RISE_OF_DENSITY * densities.density_by_spacing(
            sample, sample.residuals
        ):
            return _HEAVY_TAIL
        return doubts.too_few_near(sample, float(np.mean(density > 0)), self._ROWS_WITHIN)

    def scores(self, sample: Sample) -> Floats:
        return np.where(sample.residuals < 0, sample.tau - 1, sample.tau)

    def freedom(self, sample: Sample) -> int:
        return sample.group_count - 1


@dataclass(frozen=True)
class Rank(Method):
    name = "rank"
    interpolate: bool = True

    def doubt(self, sample: Sample) -> str | None:
        """The test itself holds on few rows, but not the interpolation between the few values that it can take."""
        too_few = doubts.too_few_beyond(sample, _ROWS_BEYOND_FOR_RANKS) if self.interpolate else None
        return (
            too_few
            or doubts.wrong_share_below(sample)
            or doubts.uneven_spread(sample, along_x=True, outward=_is_off_the_median(sample))
            or doubts.dependent_rows(sample)
        )

    @property
    def spelling(self) -> str:
        return "'rank'" if self.interpolate else "'rank' with interpolate=False"

    def estimate(self, sample: Sample) -> Estimate:
        if sample.coordinates.rank < sample.rank:
            raise NoEstimateError("the weights span too wide a range for method 'rank'")
        return Inverted(sample, inputs.true_or_false(self.interpolate, "interpolate"))


@dataclass(frozen=True)
class Resampling(Method):
    name = "bootstrap"
    takes_groups = is_for_any_norm = True
    runs: int = DEFAULT_RUNS
    seed: int = 0
    jobs: int | None = None
    progress: Progress | bool = False
    kind: str = "rows"

    def doubt(self, sample: Sample) -> str | None:
        if sample.estimator.restrictions:
            return "resamples pile up where a penalty or a limit holds a coefficient, and share any shrinkage"
        if sample.estimator.norm == math.inf:
            return "a minimax fit rests on the most extreme rows, which no resample can pass"
        if sample.group_count and (cause := doubts.too_few_groups(sample, _GROUPS_RESAMPLED, _GROUPS_BEYOND_RESAMPLED)):
            return cause
        cause = doubts.coarse_response(sample) or doubts.too_few_beyond(sample, _ROWS_BEYOND)
        return cause or (None if sample.group_count else doubts.dependent_rows(sample))

    @property
    def spelling(self) -> str:
        return "'bootstrap'" if self.kind == "rows" else f"'bootstrap' with kind={self.kind!r}"

    def resample(self, sample: Sample) -> Bootstrap:
        inputs.require_choice(self.kind, "kind", tuple(KINDS))
        # A resample of whole groups leaves some out, and with them their effects. Random weights keep every group.
        kind = "weights" if sample.group_effects and sample.estimator.takes_weights else self.kind
        # Single rows are drawn by their places as given, which keeps the samples of a seed the same in every release.
        is_as_given = kind == "rows" and sample.groups is None
        # Either way it is a copy. joblib sends a view of a memory map to its workers by name, and garbles it.
        program = sample.given.take(np.arange(sample.n)) if is_as_given else sample.program
        redraw = Redraw(KINDS[kind], sample.n, None if is_as_given else sample.groups)
        refit = sample.estimator.refitter(program, sample.fit)
        return bootstrap(refit, redraw, self.runs, self.seed, self.jobs, self.progress)

    def estimate(self, sample: Sample) -> Estimate:
        freedom = max(sample.n - sample.rank, 1) if sample.groups is None else sample.group_count - 1
        return Resampled(self.resample(sample).samples, freedom)
