"""Fits along a sequence of penalties."""

from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.progress import in_parts
from .._base.restrictions import InfeasibleError, Restrictions
from .._data import Design, in_doubles, read_design, read_restrictions
from .._solver import least_zeroing_factor, restricted_solver
from .estimators import Quantile, RestrictedQuantile, estimator_of_norm
from .fitting import as_fit, naming_the_place, restricted
from .result import Fit

# The default path has so many penalties, evenly spaced in their logarithms, and ends at this share of the first. With
# fewer rows than columns it ends sooner, since the fit then passes through every row and stops changing.
_STEPS, _LAST_SHARE, _LAST_SHARE_IF_WIDE = 50, 1e-3, 1e-2


def fit_path(
    X: Any,
    y: Any,
    penalties: Any = None,
    *,
    norm: float = 1,
    tau: Any = 0.5,
    weights: Any = None,
    intercept: bool = True,
    missing: str = "raise",
    penalty: Any = 1,
    bounds: Any = None,
    constraints: Any = None,
) -> list[Fit]:
    """Fit a linear model at each of a sequence of L1 penalties. Each fit starts from the one before.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame, series or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. pandas indexes must agree, since rows are paired by position.
    penalties : sequence, optional
        Each is what `fit` takes as its penalty. By default there are 50, from the least that makes every slope zero
        down to a thousandth of that, or a hundredth if there are fewer rows than columns.
    norm : float, default 1
        Only 1 goes with a penalty.
    tau : float, default 0.5
        The quantile, strictly between 0 and 1.
    weights : array, list or series, optional
        One for each row, and none negative. A row of weight zero takes no part.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    missing : {"raise", "drop"}, default "raise"
        Whether a row with a missing value is refused or left out.
    penalty : number, sequence or dict, default 1
        Multiplies each of the penalties, column by column. A column whose multiplier is 0 is always free.
    bounds : (lower, upper), optional
        Limits on the coefficients, intercept first. Each is one number, one for each coefficient, or a dict by name.
        None and infinity are no limit.
    constraints : scipy.optimize.LinearConstraint or a list of them, optional
        Linear constraints on the coefficients, intercept first.

    Returns
    -------
    list of Fit
        In the order of the penalties. Each has its own as `Fit.penalty`.

    Examples
    --------
    >>> import pyl1
    >>> path = pyl1.fit_path([1, 2, 3, 4, 5], [2, 4, 6, 8, 100])
    >>> path[0].coef, path[-1].coef
    (array([6., 0.]), array([0., 2.]))
    """
    design = read_design(X, y, weights, intercept, missing)
    if np.ndim(tau):
        raise InputError("a path has one tau; call fit_path for each")
    plain = estimator_of_norm(norm, tau)
    shares = read_restrictions(design.encoding, design.intercept, penalty, bounds, constraints)
    if shares is None or not in_doubles(shares).penalty.any():
        raise InputError("no column is penalised, so there is no path")
    estimator = restricted(plain, shares)
    assert isinstance(plain, Quantile) and isinstance(estimator, RestrictedQuantile)
    design.warn_of_rounding()
    with naming_the_place(design):
        solver = restricted_solver(estimator.program(design))
    if penalties is None:
        try:
            penalties = _default_penalties(least_zeroing_factor(solver, estimator.restrictions), design)
        except InfeasibleError:
            solver.solve(estimator.restrictions)  # which raises if they allow nothing at all
            raise InputError("the bounds or constraints keep some slope from zero, so give the penalties") from None
    estimators = [RestrictedQuantile(plain, _scaled(shares, one, design)) for one in _as_list(penalties)]
    return [as_fit(design, one, solver.solve(one.restrictions)) for one in in_parts(estimators)]


def _default_penalties(first: float, design: Design) -> list[float]:
    last_share = _LAST_SHARE_IF_WIDE if len(design.rows_in_use()) < design.X.shape[1] else _LAST_SHARE
    return (first * np.geomspace(1, last_share, _STEPS)).tolist() if first else [0.0]


def _as_list(penalties: Any) -> list[Any]:
    if isinstance(penalties, str | dict) or not np.iterable(penalties):
        raise InputError("penalties must be a sequence; for one penalty use fit")
    if not (listed := list(penalties)):
        raise InputError("penalties is empty")
    return listed


def _scaled(shares: Restrictions, penalty: Any, design: Design) -> Restrictions:
    """The shares times that penalty. A share of 1 keeps the penalty at face value."""
    given = read_restrictions(design.encoding, design.intercept, penalty, None, None)
    if given is None:
        return shares._replace(penalty=np.zeros(len(shares.penalty)))
    factors = in_doubles(shares).penalty
    return shares._replace(penalty=np.where(factors == 1, given.penalty, factors * in_doubles(given).penalty))
