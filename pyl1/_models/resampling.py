"""The bootstrap, for any estimator."""

import contextlib
import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from .._base import inputs
from .._base.errors import ConvergenceError, InferenceWarning, InputError, callers_stack_level, warn_of
from .._base.inputs import Cells, Floats, Rows
from .._base.progress import Progress
from .._base.progress import progress as progress_bar

DEFAULT_RUNS, MOST_RUNS = 1000, 1_000_000
# A batch is long enough to be worth sending to a worker, and short enough for the progress to move.
_ROWS_OF_A_BATCH, _MOST_RUNS_OF_A_BATCH = 20_000, 25
# Too few runs narrow an interval. That matters once it misses more often than it should by this share.
_MORE_MISSES = 0.5
# No one reports an interval at this level or below, and no one tests at a larger alpha.
_LARGEST_ALPHA = 0.2
# Some 450 roundings, which a refit's own solve may leave.
_ROUNDING = 1e-13

Refit = Callable[[Rows | None, Floats | None], Floats | None]
"""Fits those rows (None is all), with their weights times those factors (None is 1). It gives None if it fails."""


def _draw_units(random: np.random.Generator, count: int, groups: Rows | None) -> tuple[Rows | None, Floats | None]:
    drawn = random.integers(count, size=count)
    if groups is None:
        return drawn, None
    return np.repeat(np.arange(len(groups)), np.bincount(drawn, minlength=count)[groups]), None


def _draw_weights(random: np.random.Generator, count: int, groups: Rows | None) -> tuple[Rows | None, Floats | None]:
    """Exponential, so that each has mean and variance 1, as a row's count has in the bootstrap of rows."""
    factors = random.standard_exponential(count)
    return None, factors if groups is None else factors[groups]


KINDS = {"rows": _draw_units, "weights": _draw_weights}


@dataclass(frozen=True, eq=False)
class Redraw:
    """How a resample is made. Its units are the groups if there are any, and otherwise the rows."""

    draw: Callable[[np.random.Generator, int, Rows | None], tuple[Rows | None, Floats | None]]
    rows: int
    groups: Rows | None = None

    def __call__(self, random: np.random.Generator) -> tuple[Rows | None, Floats | None]:
        return self.draw(random, self.rows if self.groups is None else int(self.groups.max()) + 1, self.groups)


@dataclass(frozen=True, eq=False)
class Bootstrap:
    """The coefficients of many refits. `Fit.bootstrap` and `CurveFit.bootstrap` give them.

    Attributes
    ----------
    samples : ndarray
        The coefficients, one row for each run that gave them.
    failed : int
        Runs left out, because their rows lost rank or their fit did not converge.

    Examples
    --------
    >>> import pyl1
    >>> data = pyl1.datasets.load("castillo-table4")
    >>> fit = pyl1.fit(data.X, data.y)
    >>> resampled = fit.bootstrap(100)
    >>> resampled.samples.shape, resampled.failed
    ((100, 2), 0)
    """

    samples: Floats = field(repr=False)
    failed: int
    _doubts: tuple[InferenceWarning, ...] = field(default=(), repr=False, kw_only=True)
    _without_figures: tuple[int, ...] = field(default=(), repr=False, kw_only=True)

    @property
    def variances(self) -> Floats:
        """The variance of each coefficient over the runs; NaN for a dependent column, or if ties hold the fit still."""
        return self._with_gaps(np.where(is_constant(self.samples), 0.0, self.samples.var(axis=0, ddof=1)))

    @property
    def standard_errors(self) -> Floats:
        """The standard deviation of each coefficient over the runs."""
        return np.sqrt(self.variances)

    def conf_int(self, level: float = 0.95) -> Floats:
        """The percentile interval of each coefficient.

        Parameters
        ----------
        level : float, default 0.95
            The confidence level.

        Returns
        -------
        ndarray
            A lower and an upper limit in each row; NaN where the variance is.

        Warns
        -----
        InferenceWarning
            If the runs are too few, or the bootstrap does not hold for this fit.

        Examples
        --------
        >>> import pyl1
        >>> data = pyl1.datasets.load("castillo-table4")
        >>> fit = pyl1.fit(data.X, data.y)
        >>> fit.bootstrap(100).conf_int(0.9).shape
        (2, 2)
        """
        level = checked_level(level)
        too_few = too_few_runs(len(self.samples), level)
        warn_of([*self._doubts, *([InferenceWarning(too_few)] if too_few else [])])
        tail = (1 - level) / 2
        return self._with_gaps(np.quantile(self.samples, [tail, 1 - tail], axis=0).T)

    def _with_gaps(self, figures: Floats) -> Floats:
        """Such a coefficient is the same in every run, which is no sign that it is known."""
        figures[list(self._without_figures)] = np.nan
        return figures


def is_constant(samples: Floats) -> Cells:
    """For each coefficient, whether the runs differ only by rounding, as where a constraint holds it."""
    return np.ptp(samples, axis=0) <= _ROUNDING * np.abs(samples).max(axis=0)


def checked_level(value: float) -> float:
    """statsmodels' `conf_int` takes an alpha in the place where ours takes a level."""
    level = inputs.confidence_level(value)
    if level <= _LARGEST_ALPHA:
        message = f"level {level:g} gives a {100 * level:g}% interval; if it is an alpha, give the level {1 - level:g}"
        warnings.warn(message, InferenceWarning, stacklevel=callers_stack_level())
    return level


def too_few_runs(runs: int, level: float) -> str | None:
    """The percentiles of B runs hold, on average, a share level (B - 1) / (B + 1) of their distribution."""
    needed = math.ceil(2 * level / (_MORE_MISSES * (1 - level)) - 1)
    if runs >= needed:
        return None
    return f"{runs:,} resamples are too few for a {100 * level:g}% interval; take at least {needed:,}"


def bootstrap(
    refit: Refit,
    redraw: Redraw,
    runs: int = DEFAULT_RUNS,
    seed: int = 0,
    jobs: int | None = None,
    progress: Progress | bool = False,
) -> Bootstrap:
    """Each run has a seed of its own, so it does not matter which worker makes it."""
    from joblib import Parallel, delayed

    runs, seed = inputs.whole_number(runs, "runs", 2), inputs.whole_number(seed, "seed", 0)
    if runs > MOST_RUNS:
        raise InputError(f"runs is past the limit of {MOST_RUNS:,}")
    if jobs not in (None, -1):
        inputs.whole_number(jobs, "jobs (or -1 for every processor)", 1)
    size = min(max(_ROWS_OF_A_BATCH // redraw.rows, 1), _MOST_RUNS_OF_A_BATCH)
    batches = [range(first, min(first + size, runs)) for first in range(0, runs, size)]
    tasks = (delayed(_run)(refit, redraw, seed, batch) for batch in batches)
    try:
        pool = Parallel(n_jobs=jobs, return_as="generator")
    except ValueError:  # a back end that can only return everything at once
        pool = Parallel(n_jobs=jobs)
    results: list[Floats | None] = []
    with progress_bar("Resampling") if progress is True else contextlib.nullcontext(progress) as tell:
        for found in pool(tasks):
            results += found
            if tell:
                tell(len(results), runs)
    samples = [coef for coef in results if coef is not None]
    if len(samples) < max(runs / 2, 2):
        raise ConvergenceError(
            f"only {len(samples)} of {runs} resamples could be fitted; the data are too few, or try kind='weights'"
        )
    return Bootstrap(np.array(samples), runs - len(samples))


def _run(refit: Refit, redraw: Redraw, seed: int, batch: range) -> list[Floats | None]:
    return [refit(*redraw(np.random.default_rng([seed, run]))) for run in batch]
