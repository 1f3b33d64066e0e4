"""Wald tests: of linear restrictions on one fit, and of equal slopes at several quantiles.

For q restrictions whose estimates miss their values by m, with the covariance V, the statistic is F = m' V^-1 m / q.
V is never formed. Each method gives loadings L with V = L L', and F comes from L's singular values.
"""

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._base import inputs
from ..._base.errors import InputError
from ..._base.inputs import Floats, Rows
from .doubt import listed
from .estimates import lengths_of
from .noise import held_still
from .results import Inference

# With each restriction scaled to a variance of 1, a smaller singular value of L means that one of them repeats the
# others. It is about the root of eps, so V itself would be singular to rounding.
_LEAST_SINGULAR_VALUE = 1e-7


@dataclass(frozen=True)
class WaldTest:
    """A test that linear restrictions hold. `Fit.wald_test` and `QuantileFits.test_equal_slopes` give it.

    Attributes
    ----------
    statistic : float
        The F statistic: Wald's chi-square over the number of restrictions.
    df : (int, int)
        Its degrees of freedom. The first is the number of restrictions.
    pvalue : float
        The chance of a statistic at least so large, if the restrictions hold. For one restriction under the
        bootstrap it comes from the percentiles, as in `Fit.table`.
    method : str
        The method of the covariance matrix.
    notes : tuple of str
        Any doubts about that method on these data.

    Examples
    --------
    >>> import pyl1
    >>> data = pyl1.datasets.load("castillo-table4")
    >>> test = pyl1.fit(data.X, data.y).wald_test([0, 1], method="kernel")
    >>> test.df, test.method
    ((1, 78), 'kernel')
    """

    statistic: float
    df: tuple[int, int]
    pvalue: float
    method: str
    notes: tuple[str, ...] = field(default=(), repr=False)


def restriction_matrix(R: Any, names: Sequence[str]) -> Floats:
    """A row for each restriction. Each may be given as numbers, as a dict of factors by name, or as one name."""
    is_one = isinstance(R, str | Mapping)
    if is_one or (isinstance(R, list | tuple) and any(isinstance(row, str | Mapping) for row in R)):
        return np.vstack([_named_row(row, names) for row in ([R] if is_one else R)])
    if hasattr(R, "columns") and all(isinstance(name, str) for name in R.columns):
        return np.vstack([_named_row(dict(zip(R.columns, row, strict=True)), names) for row in np.asarray(R)])
    matrix = inputs.finite_floats(R if np.ndim(np.asarray(R, dtype=object)) > 1 else [R], "R", 2)
    if matrix.shape[1] != len(names):
        raise InputError(
            f"R has {matrix.shape[1]} column(s), but the fit has {len(names)} coefficient(s): {listed(list(names))}"
        )
    return matrix


def _named_row(row: Any, names: Sequence[str]) -> Floats:
    if not isinstance(row, str | Mapping):
        return restriction_matrix([row], names)
    factors, found = {row: 1} if isinstance(row, str) else row, np.zeros(len(names))
    found[places_of(list(factors), names)] = inputs.finite_floats(list(factors.values()), "R", 1)
    return found


def places_of(wanted: Sequence[str], names: Sequence[str]) -> Rows:
    places = {name: place for place, name in enumerate(names)}
    for name in wanted:
        if name not in places:
            alike_first = sorted(names, key=lambda other: str(name) not in other)
            raise InputError(f"there is no coefficient {inputs.shown(name)}; the fit has {listed(alike_first)}")
    return np.array([places[name] for name in wanted], dtype=np.intp)


def restrictions_test(found: Inference, names: Sequence[str], R: Floats, r: Any) -> WaldTest:
    """The test of R @ coef == r."""
    values = inputs.finite_floats(r if np.ndim(r) else [r] * len(R), "r", 1)
    if len(values) != len(R):
        raise InputError(f"r has {len(values)} value(s) for {len(R)} restriction(s)")
    loadings = _loadings(found, names, R)
    assert found.estimate is not None
    errors = lengths_of(loadings)
    if still := held_still(found.sample, R, errors):
        raise InputError(still.cause)
    test = _f_test(R @ found.coef - values, loadings, found.estimate.freedom, found.method, found.notes)
    if len(R) > 1 or not found.resamples:
        return test
    # One restriction has a percentile interval, with which its p-value must agree.
    return replace(test, pvalue=found.estimate.p_values(R, errors, values[0]).item())


def equal_slopes_test(
    found: Sequence[Inference], taus: Sequence[float], names: Sequence[str], places: Rows, rows: int
) -> WaldTest:
    """The test that those coefficients are the same at each tau, after Koenker and Bassett (1982).

    The taus are distinct, and the restrictions are that each fit's coefficients equal those of the next.
    """
    if not len(places):
        raise InputError("there are no slopes to compare; the levels of a large factor must be named in terms")
    axes = np.zeros((len(places), len(names)))
    axes[np.arange(len(places)), places] = 1
    loadings = [_loadings(one, names, axes) for one in found]
    if len({one.shape for one in loadings}) > 1:
        raise InputError("the quantiles lost different resamples, so those cannot be paired; try kind='weights'")
    estimate = found[0].estimate
    assert estimate is not None
    if estimate.assumes_scores:
        # Each row's scores tau - [r < 0] are correlated across taus, as the sample quantiles of a uniform are.
        covariance = np.minimum.outer(taus, taus) - np.outer(taus, taus)
        roots = np.linalg.cholesky(covariance) / np.sqrt(covariance.diagonal())[:, None]
        loadings = [np.kron(root, own) for root, own in zip(roots, _narrowed(loadings), strict=True)]
    differences = np.vstack([upper - lower for lower, upper in itertools.pairwise(loadings)])
    misses = np.diff([one.coef[places] for one in found], axis=0).ravel()
    # Without groups these are quantreg's degrees of freedom.
    freedom = estimate.freedom if found[0].sample.group_count else rows * len(taus) - len(misses)
    notes = [note for one in found for note in one.notes]
    return _f_test(misses, differences, freedom, found[0].method, notes)


def _narrowed(loadings: list[Floats]) -> list[Floats]:
    """Loadings with the same products, and no more columns than they have rows together."""
    return np.split(np.transpose(np.linalg.qr(np.vstack(loadings).T, mode="r")), len(loadings))


def _loadings(found: Inference, names: Sequence[str], R: Floats) -> Floats:
    if not found.has_errors:
        raise InputError(f"method {found.method!r} gives intervals but no covariance matrix, so it cannot make a test")
    if found.estimate is None:
        raise InputError(found.notes[0])
    if len(unknown := np.flatnonzero(R.any(axis=0) & ~found.is_estimated)):
        raise InputError(
            f"{listed([names[place] for place in unknown.tolist()])} has no standard error, so it cannot be tested"
        )
    return found.estimate.loadings(R)


def _f_test(misses: Floats, loadings: Floats, freedom: int, method: str, notes: Sequence[str]) -> WaldTest:
    from scipy.special import fdtrc

    count, errors = len(misses), lengths_of(loadings)
    axes, sizes, _ = np.linalg.svd(loadings / np.where(errors > 0, errors, 1)[:, None], full_matrices=False)
    if (rank := np.count_nonzero(sizes > _LEAST_SINGULAR_VALUE)) < count:
        raise InputError(
            f"only {rank} of the {count} restriction(s) can be tested: some are empty or repeat others, ties hold "
            "the fit still, or there are too few groups or resamples for so many"
        )
    statistic = float(np.sum(((misses / errors) @ axes / sizes) ** 2) / count)
    return WaldTest(statistic, (count, int(freedom)), float(fdtrc(count, freedom, statistic)), method, tuple(notes))
