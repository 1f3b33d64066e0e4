"""The seeded models that people fit: fixed effects, splines, wide data, the lasso, and many fits of one design."""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.interpolate import BSpline

from evidence.solver.problems import Cell, problem
from pyl1._base.inputs import Floats, Rows

SLOPES = 3


class Model(NamedTuple):
    """X has no column of ones."""

    X: Any
    y: Floats
    penalty: float = 0.0
    taus: tuple[float, ...] = (0.5,)
    resamples: int = 0


def with_factors(*factors: Rows) -> Model:
    """Three slopes, and an indicator for each level but the first."""
    count = len(factors[0])
    draw = np.random.default_rng(count)
    X = draw.standard_normal((count, SLOPES))
    y = X.sum(axis=1) + draw.standard_t(3, count) + sum(draw.standard_normal(f.max() + 1)[f] for f in factors)
    blocks = [sparse.csr_array((np.ones(count), (np.arange(count), codes)))[:, 1:] for codes in factors]
    return Model(sparse.hstack([sparse.csr_array(X), *blocks], format="csr"), y)


def groups(count: int, rows: int) -> Model:
    return with_factors(np.repeat(np.arange(count), rows))


def unbalanced_groups() -> Model:
    """Log-normal sizes, from one row to several hundred."""
    sizes = np.ceil(np.random.default_rng(0).lognormal(2.5, 1, 5000)).astype(int)
    return with_factors(np.repeat(np.arange(len(sizes)), sizes))


def crossed_factors() -> Model:
    draw = np.random.default_rng(0)
    return with_factors(draw.integers(2000, size=50_000), draw.integers(200, size=50_000))


def spline() -> Model:
    draw = np.random.default_rng(0)
    x, knots = draw.random(100_000), np.concatenate([[0, 0, 0], np.linspace(0, 1, 98), [1, 1, 1]])
    basis = sparse.csr_array(BSpline.design_matrix(x, knots, 3))
    return Model(basis[:, 1:], np.sin(12 * x) + 0.3 * draw.standard_t(3, len(x)))


def dense(n: int, m: int, **options: Any) -> Model:
    return Model(*problem(Cell(n, m, "continuous")), **options)


def lasso(penalty: float) -> Model:
    """Ten of the slopes are not zero."""
    draw = np.random.default_rng(0)
    X = draw.standard_normal((500, 1000))
    return Model(X, X[:, :10].sum(axis=1) + draw.standard_t(3, len(X)), penalty)


MODELS: dict[str, Callable[[], Model]] = {
    "500 groups of 40 rows": functools.partial(groups, 500, 40),
    "20,000 groups of 10 rows": functools.partial(groups, 20_000, 10),
    "5,000 unbalanced groups": unbalanced_groups,
    "2,000 by 200 crossed groups": crossed_factors,
    "100 splines, 100,000 rows": spline,
    "2,000x500": functools.partial(dense, 2000, 500),
    "5,000x1,000": functools.partial(dense, 5000, 1000),
    "lasso, 500x1,000, penalty 50": functools.partial(lasso, 50.0),
    "lasso, 500x1,000, penalty 10": functools.partial(lasso, 10.0),
    "99 quantiles, 50,000x10": functools.partial(dense, 50_000, 10, taus=tuple(np.arange(1, 100) / 100)),
    "200 resamples, 10,000x10": functools.partial(dense, 10_000, 10, resamples=200),
}
