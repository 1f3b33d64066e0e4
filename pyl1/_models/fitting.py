"""The functions that make a fit."""

import math
import warnings
from collections.abc import Sequence
from typing import Any, overload

from .._base.errors import InputError, RankWarning
from .._base.inputs import real_number
from .design import Data, read_data
from .estimators import Method
from .result import Fit

_MEDIAN = Method("l1", 1)


@overload
def fit(X: Any, y: Any, *, tau: Sequence[float], **options: Any) -> list[Fit]: ...
@overload
def fit(X: Any, y: Any, **options: Any) -> Fit: ...
def fit(  # type: ignore[misc]
    X: Any,
    y: Any,
    *,
    norm: float = 1,
    tau: Any = 0.5,
    weights: Any = None,
    intercept: bool = True,
    missing: str = "raise",
) -> Fit | list[Fit]:
    """Fit y to the columns of X, which holds no column of ones. X may be None for an intercept alone.

    norm=1 minimises sum(w |r|), or 2 sum(w rho_tau(r)) at another tau; a sequence of taus gives a list of fits.
    norm=p minimises (sum w |r|^p)^(1/p), and norm=math.inf minimises max(w |r|).
    A row of weight zero takes no part. NaN is refused, unless missing="drop".
    """
    data = read_data(X, y, weights, intercept, missing)
    if type(tau) is float and type(norm) is int and tau == 0.5 and norm == 1:
        return make_fit(data, _MEDIAN)
    if isinstance(tau, str) or not hasattr(tau, "__len__") or getattr(tau, "ndim", 1) == 0:
        return make_fit(data, choose_method(norm, tau))
    if not len(tau):
        raise InputError("tau is empty")
    methods = [choose_method(norm, one) for one in tau]
    return [make_fit(data, method) for method in methods]


def sli(X: Any, y: Any, *, intercept: bool = True, missing: str = "raise") -> Fit:
    """Castillo's sequential minimax fit: the least largest residual, then the least next largest, and so on."""
    return make_fit(read_data(X, y, None, intercept, missing), Method("sli", math.inf))


def rlsad(X: Any, y: Any, *, intercept: bool = True, missing: str = "raise") -> Fit:
    """Castillo's revised L1 fit: of all L1 optima, the one with the least sum of squares."""
    return make_fit(read_data(X, y, None, intercept, missing), Method("rlsad", 1))


def choose_method(norm: Any, tau: Any) -> Method:
    power, quantile = real_number(norm, "norm"), real_number(tau, "tau")
    if not power >= 1:
        raise InputError(f"norm must be 1, more than 1 or math.inf, not {norm!r}")
    if not 0 < quantile < 1:
        raise InputError(f"tau must lie strictly between 0 and 1, not {tau}")
    if power == 1:
        return Method("l1", 1, quantile, tau.item() if hasattr(tau, "item") else tau)
    if quantile != 0.5:
        raise InputError("tau goes with norm=1 only")
    return Method("minimax" if power == math.inf else "lp", power)


def make_fit(data: Data, method: Method) -> Fit:
    solution = method.solve(data.problem(method.tau), data.require_finite)
    if solution.columns is not None:
        warn_of_dependence(data, solution.columns, stacklevel=4)
    return Fit(data, method, solution)


def warn_of_dependence(data: Data, independent: Sequence[int], stacklevel: int) -> None:
    if names := [name for j, name in enumerate(data.names()) if j not in independent]:
        message = f"these columns depend on earlier ones and get coefficient 0: {', '.join(names)}"
        warnings.warn(message, RankWarning, stacklevel=stacklevel)
