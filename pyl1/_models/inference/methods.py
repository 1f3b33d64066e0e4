"""The methods of inference. Each is one class: how it estimates, and when it is not to be believed.

The counts and factors in the doubts come from the studies of docs/coverage.md.
"""

import abc
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from ..._base import inputs
from ..._base.errors import InputError
from ..._base.inputs import Floats
from ..._base.progress import Progress
from ..resampling import DEFAULT_RUNS, KINDS, Bootstrap, Redraw, bootstrap
from . import densities, signs
from .doubt import Doubt, distinct
from .estimates import Estimate, Resampled, Resamples
from .noise import noise_floors
from .rank import Inverted
from .sample import Sample, effective_counts
from .sparse_sample import SparseSample

# With k rows expected beyond a quantile, none lies there once in e^k samples, and no spread of the data then shows it.
_ROWS_BEYOND, _ROWS_BEYOND_FOR_RANKS = 3, 2.6
# The other rows' noise widens a slope's percentile interval, so on real data it covers 90% of the time from this many.
_ROWS_BEYOND_RESAMPLED = 2.2
# Half of the rows bear on the slope of a normal x. Under this share do on a rare category's.
_RARE = 0.2
# With fewer in a level, the fit no longer moves with tau, but the errors shrink: at 0.2, 84% of intervals cover.
_ROWS_BEYOND_IN_A_LEVEL = 0.45
# In a heavy tail a kernel reaches into the bulk. That matters if it raises the density by this factor.
_RISE_OF_DENSITY = 1.35
_HEAVY_TAIL = Doubt("the errors' tail is too heavy for its bandwidth, which makes the standard errors too small")
# Away from the median by more than this, a spread that grows outward bends the quantile, so that no line is true.
_NEAR_THE_MEDIAN = 0.1
# Percentile intervals do not widen for few groups, as those of the t distribution do.
_GROUPS_RESAMPLED, _GROUPS_BEYOND_RESAMPLED = 25, 4


def _is_off_the_median(sample: Sample) -> bool:
    return abs(sample.tau - 0.5) > _NEAR_THE_MEDIAN


Signs = Iterator[Doubt | None]
"""Each sign in turn. It is looked for only if the earlier ones leave some coefficient free of doubt."""


def _shortages(sample: Sample, needed_in_all: float, needed_by_each: float) -> Signs:
    """Of rows beyond the fit."""
    yield signs.too_far_in_a_tail(sample, needed_in_all)
    yield signs.too_few_beyond(sample, needed_by_each)
    yield signs.one_row_decides(sample)


class NoEstimateError(InputError):
    """The data give this method nothing to work on."""


class Method(abc.ABC):
    name: ClassVar[str]
    takes_groups: ClassVar[bool] = False
    needs_groups: ClassVar[bool] = False
    is_for_any_norm: ClassVar[bool] = False

    def doubts(self, sample: Sample) -> list[Doubt]:
        """Why its intervals may not cover on these data."""
        return distinct(self.signs(sample), sample)

    @abc.abstractmethod
    def signs(self, sample: Sample) -> Signs: ...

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

    def signs(self, sample: Sample) -> Signs:
        yield signs.coarse_response(sample)
        yield from _shortages(sample, _ROWS_BEYOND, _ROWS_BEYOND)
        yield self.doubt_of_levels(sample)
        density = sample.remembered(type(self).densities)
        if self._sandwich(sample, density) is None:
            yield Doubt(self._no_density())
            return
        yield from self.own_signs(sample, density)
        yield signs.wrong_share_below(sample)
        yield signs.gap_beside_the_fit(sample)
        yield None if sample.group_count else signs.dependent_rows(sample)

    def doubt_of_levels(self, sample: Sample) -> Doubt | None:
        """Whether a sparse design has so few rows for each coefficient that even its slopes' errors are wrong."""
        if not isinstance(sample, SparseSample):
            return None
        found, needed = sample.n / sample.rank, self.rows_of_a_coefficient
        if found < needed:
            return Doubt(f"there are only {found:.3g} rows for each coefficient, and it needs {needed:g}")
        if found * signs.tail(sample) < _ROWS_BEYOND_IN_A_LEVEL:
            cause = f"with {found:.3g} rows for each coefficient, the fit is at the extreme row of nearly every level"
            return Doubt(cause, "take a tau nearer the median")
        return None

    @abc.abstractmethod
    def own_signs(self, sample: Sample, density: Floats) -> Signs: ...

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

    def own_signs(self, sample: Sample, density: Floats) -> Signs:
        if isinstance(sample, SparseSample):
            yield Doubt("it takes every level to have the same spread, which is not checked for so many")
        yield signs.unequal_weights(sample, self._WEIGHTS)
        yield signs.uneven_spread(sample, along_x=True, outward=True)
        if (count := densities.residuals_for_the_sparsity(sample)) < self._FEWEST_RESIDUALS:
            yield Doubt(f"too few rows lie near the fit and beyond it: the errors' density rests on {count}")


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

    def own_signs(self, sample: Sample, density: Floats) -> Signs:
        yield signs.too_few_near(sample, 2 * densities.half_width(sample), self._ROWS_BETWEEN)
        if (crossed := np.count_nonzero(density == 0)) > self._MOST_CROSSED * sample.n:
            yield Doubt(f"its fits at two nearby quantiles cross or meet in {crossed:,} of the {sample.n:,} rows")
        yield self._almost_crossed(sample, density)
        yield signs.uneven_spread(sample, along_x=False, outward=True)

    def _almost_crossed(self, sample: Sample, density: Floats) -> Doubt | None:
        doubt = Doubt("its fits at two nearby quantiles almost cross, which makes the errors too small")
        unweighted = density * sample.weights
        capped = np.minimum(unweighted, self._CAP * np.median(unweighted[density > 0])) / sample.weights
        usual, other = self._sandwich(sample, density), self._sandwich(sample, capped)
        if usual is None or other is None:
            return doubt
        judged = np.array(sample.judged, dtype=np.intp)
        # The huge densities shrink every error, unless they are only those of a rare category, which has its own doubt.
        is_common = effective_counts(sample.influence) * 2 * densities.half_width(sample) >= self._ROWS_BETWEEN
        return doubt if (other.errors(judged) > self._RISE * usual.errors(judged))[is_common].any() else None


class Kernel(Sandwich):
    name = "kernel"
    densities = densities.normal_kernel
    # The rows that must lie under the kernel, of those that bear on a coefficient.
    _ROWS_UNDER = 10
    # It follows each row's density, so only weights that are far more unequal than "iid" allows mislead it.
    _WEIGHTS = 3

    def own_signs(self, sample: Sample, density: Floats) -> Signs:
        (under,) = effective_counts((density / density.sum())[:, None])
        yield signs.too_few_near(sample, under / sample.n, self._ROWS_UNDER)
        if density.mean() > _RISE_OF_DENSITY * densities.density_by_spacing(sample, sample.residuals * sample.weights):
            yield _HEAVY_TAIL
        yield signs.unequal_weights(sample, self._WEIGHTS)
        yield signs.uneven_spread(sample, along_x=False, outward=_is_off_the_median(sample))


class Cluster(Sandwich):
    """Parente and Santos Silva (2016): the scores are summed within each group before they are squared."""

    name = "cluster"
    takes_groups = needs_groups = True
    densities = densities.uniform_kernel
    # The groups that it needs in all and beyond the fit, and the rows within its window.
    _GROUPS, _GROUPS_BEYOND, _ROWS_WITHIN = 10, 2.5, 5

    def own_signs(self, sample: Sample, density: Floats) -> Signs:
        yield signs.too_few_groups(sample, self._GROUPS, self._GROUPS_BEYOND)
        by_spacing = densities.density_by_spacing(sample, sample.residuals)
        if np.mean(density * sample.weights) > _RISE_OF_DENSITY * by_spacing:
            yield _HEAVY_TAIL
        yield signs.too_few_near(sample, float(np.mean(density > 0)), self._ROWS_WITHIN)

    def scores(self, sample: Sample) -> Floats:
        return np.where(sample.residuals < 0, sample.tau - 1, sample.tau)

    def freedom(self, sample: Sample) -> int:
        return sample.group_count - 1


@dataclass(frozen=True)
class Rank(Method):
    name = "rank"
    interpolate: bool = True

    def signs(self, sample: Sample) -> Signs:
        """The test itself holds on few rows, but not the interpolation between the few values that it can take."""
        yield signs.lost_in_the_offset(sample)
        if self.interpolate:
            yield from _shortages(sample, _ROWS_BEYOND_FOR_RANKS, _ROWS_BEYOND_FOR_RANKS)
        yield signs.wrong_share_below(sample)
        yield self._sparing_the_rare(sample, signs.one_row_decides(sample))
        uneven = signs.uneven_spread(sample, along_x=True, outward=_is_off_the_median(sample))
        yield self._sparing_the_rare(sample, uneven)
        yield signs.dependent_rows(sample)

    def _sparing_the_rare(self, sample: Sample, doubt: Doubt | None) -> Doubt | None:
        """For a rare category the test counts its few rows above the fit, whatever the other rows do."""
        if doubt is None:
            return None
        counts = effective_counts(sample.influence)
        is_rare = (counts * signs.tail(sample) < _ROWS_BEYOND) & (counts < _RARE * sample.n)
        others = np.setdiff1d(sample.columns, np.array(sample.judged, dtype=np.intp)[is_rare])
        return replace(doubt, places=doubt.among(others.tolist())) if is_rare.any() else doubt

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

    def signs(self, sample: Sample) -> Signs:
        if sample.estimator.restrictions:
            cause = "resamples pile up where a penalty or a limit holds a coefficient, and share any shrinkage"
            yield Doubt(cause, "take its figures as a measure of stability, and not of confidence")
            return
        if sample.estimator.norm == math.inf:
            yield Doubt("a minimax fit rests on the most extreme rows, which no resample can pass")
        if sample.group_count:
            yield signs.too_few_groups(sample, _GROUPS_RESAMPLED, _GROUPS_BEYOND_RESAMPLED)
        yield from _shortages(sample, _ROWS_BEYOND, _ROWS_BEYOND_RESAMPLED)
        yield None if sample.group_count else signs.dependent_rows(sample)

    @property
    def spelling(self) -> str:
        return "'bootstrap'" if self.kind == "rows" else f"'bootstrap' with kind={self.kind!r}"

    def _kind_for(self, sample: Sample) -> str:
        """A resample of whole groups leaves some out, and with them their effects. Random weights keep every group."""
        inputs.require_choice(self.kind, "kind", tuple(KINDS))
        return "weights" if sample.group_effects and sample.estimator.takes_weights else self.kind

    def resample(self, sample: Sample) -> Bootstrap:
        kind = self._kind_for(sample)
        # Single rows are drawn by their places as given, which keeps the samples of a seed the same in every release.
        is_as_given = kind == "rows" and sample.groups is None
        # Either way it is a copy. joblib sends a view of a memory map to its workers by name, and garbles it.
        program = sample.given.take(np.arange(sample.n)) if is_as_given else sample.program
        redraw = Redraw(KINDS[kind], sample.n, None if is_as_given else sample.groups)
        refit = sample.estimator.refitter(program, sample.fit)
        return bootstrap(refit, redraw, self.runs, self.seed, self.jobs, self.progress)

    def estimate(self, sample: Sample) -> Estimate:
        return self.estimate_from(sample, self.resample(sample))

    def estimate_from(self, sample: Sample, resamples: Bootstrap) -> Estimate:
        freedom = max(sample.n - sample.rank, 1) if sample.groups is None else sample.group_count - 1
        settings = Resamples(self._kind_for(sample), int(self.runs), int(self.seed), resamples.failed)
        return Resampled(resamples.samples, sample.coef, freedom, noise_floors(sample), settings)
