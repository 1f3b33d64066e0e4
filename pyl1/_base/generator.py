"""Random problems with a known L1 optimum, in the manner of Hoffman and Shier (1980)."""

from typing import Any, NamedTuple

import numpy as np

from . import inputs
from .errors import InputError
from .inputs import Floats

MOST_CELLS = 200_000_000


class Generated(NamedTuple):
    """A problem with a known L1 optimum. `generate` returns it.

    Attributes
    ----------
    X : ndarray
        The predictors, with no column of ones.
    y : ndarray
        The response.
    coef : ndarray
        The only optimum, to within the rounding of X and y. Intercept first.
    basis : tuple of int
        The rows that it passes through.

    Examples
    --------
    >>> from pyl1 import datasets
    >>> X, y, coef, basis = datasets.generate(50, [1, 2])
    >>> X.shape, len(basis)
    ((50, 1), 2)
    """

    X: Floats
    y: Floats
    coef: Floats
    basis: tuple[int, ...]


def generate(
    rows: int, coef: Any, *, seed: int = 0, mean: Any = 0.0, spread: Any = 1.0, noise: float = 1.0
) -> Generated:
    """Draw a problem whose L1 optimum is known. The method follows Hoffman and Shier (1980).

    The certificate is drawn first: a sign for each row off the fit, and a multiplier inside (-1, 1) for each row on
    it. The rows off the fit are then shifted a little, so that the columns balance.

    Parameters
    ----------
    rows : int
        More than there are coefficients.
    coef : sequence of floats
        The optimum: an intercept, and one slope or more.
    seed : int, default 0
        The same seed gives the same problem.
    mean, spread : float or sequence of floats, default 0 and 1
        The mean and standard deviation of the normal predictors: one number, or one for each.
    noise : float, default 1
        The standard deviation of the normal errors.

    Returns
    -------
    Generated
        The data, the optimum, and the rows that it passes through.

    Examples
    --------
    >>> import pyl1
    >>> problem = pyl1.datasets.generate(500, [2, -2, 5], seed=1)
    >>> pyl1.fit(problem.X, problem.y).coef.round(9)
    array([ 2., -2.,  5.])
    """
    coef = inputs.finite_floats(coef, "coef", 1).copy()
    m, noise = len(coef), inputs.real_number(noise, "noise")
    rows, draw = inputs.whole_number(rows, "rows", m + 1), np.random.default_rng(inputs.whole_number(seed, "seed", 0))
    mean, spread = (inputs.finite_floats(np.atleast_1d(v), name, 1) for name, v in (("mean", mean), ("spread", spread)))
    if m < 2 or not {len(mean), len(spread)} <= {1, m - 1}:
        raise InputError("coef needs an intercept and a slope or more; mean and spread, one number or one a slope")
    if not (0 < noise < np.inf and (spread > 0).all()):
        raise InputError("noise and spread must be positive")
    if rows * m > MOST_CELLS:
        raise InputError(f"the problem is past the limit of {MOST_CELLS:,} cells")
    signs = np.resize([1.0, -1.0], rows - m)
    inside = draw.uniform(-0.2, 0.2, m)
    dual = np.concatenate([inside - inside.mean() - signs.sum() / m, signs])
    X = draw.standard_normal((rows, m - 1))
    X[m:] -= np.outer(signs, dual @ X / (rows - m))
    X = mean + spread * X
    y = coef[0] + X @ coef[1:]
    y[m:] += signs * noise * np.abs(draw.standard_normal(rows - m))
    order = draw.permutation(rows)
    return Generated(X[order], y[order], coef, tuple(np.flatnonzero(order < m).tolist()))
