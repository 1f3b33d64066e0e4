"""The functions that make a fit."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any, overload

from .._base.errors import InputError, RankWarning, callers_stack_level
from .._data import Design, read_design, read_formula_design
from .._solver import NotFiniteError
from .estimators import Estimator, Quantile, RevisedL1, SequentialMinimax, estimator_of_norm
from .result import Fit

_MEDIAN = Quantile()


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
    """Fit a linear model by least absolute deviations, or by a quantile or another norm.

    Parameters
    ----------
    X : array, list, data frame, series or None
        The predictors, with no column of ones. None fits an intercept alone. In a pandas, polars or Arrow frame,
        categories and text become indicator columns, booleans 0 and 1, and dates days from the first.
    y : array, list or series
        The response. pandas indexes must agree, since rows are paired by position.
    norm : float, default 1
        1 minimises sum(w |r|), p minimises (sum w |r|^p)^(1/p), and math.inf minimises max(w |r|).
    tau : float or sequence of floats, default 0.5
        The quantile, with norm 1. The loss is 2 sum(w rho_tau(r)).
    weights : array, list or series, optional
        None may be negative. A row of weight zero takes no part.
    intercept : bool, default True
    missing : {"raise", "drop"}, default "raise"
        Whether a row with a missing value is refused or left out.

    Returns
    -------
    Fit, or a list of them for a sequence of taus

    Examples
    --------
    >>> fit([1, 2, 3, 4, 5], [2, 4, 6, 8, 100])
    Fit(intercept=0, x1=2; objective=90)
    """
    design = read_design(X, y, weights, intercept, missing)
    if type(tau) is float and type(norm) is int and tau == 0.5 and norm == 1:
        return make_fit(design, _MEDIAN)
    return _fit_each_tau(design, norm, tau)


def fit_formula(
    formula: str,
    data: Any,
    *,
    norm: float = 1,
    tau: Any = 0.5,
    weights: Any = None,
    intercept: bool = True,
    missing: str = "raise",
    context: Mapping[str, Any] | None = None,
) -> Any:
    """Fit a model that is written as a formula, with interactions, transforms and splines.

    A formula is Python code and is run as such, so never take one from a source that you do not trust.
    The names and cells of the columns are never run.

    Parameters
    ----------
    formula : str
        In formulaic's grammar, such as ``"log(y) ~ x * g + bs(z, df=4)"``. Put an unusual name between backticks.
    data : data frame or dict of columns
        From pandas, polars or Arrow. Its columns are read as `fit` reads them.
    norm, tau, missing
        As in `fit`.
    weights : str, array, list or series, optional
        As in `fit`, or the name of a column.
    intercept : bool, default True
        False is the same as ``- 1`` in the formula.
    context : dict, optional
        Your own functions and constants, under the names that the formula gives them.

    Returns
    -------
    Fit, or a list of them for a sequence of taus
        Its `predict` takes new rows of the same columns.

    Examples
    --------
    >>> data = {"x": [1, 2, 3, 4, 5], "y": [2, 5, 10, 17, 100]}
    >>> fit_formula("y ~ I(x**2)", data).predict({"x": [6]})
    array([37.])
    """
    return _fit_each_tau(read_formula_design(formula, data, weights, intercept, missing, context), norm, tau)


def sli(X: Any, y: Any, *, intercept: bool = True, missing: str = "raise") -> Fit:
    """Castillo's sequential minimax fit: the least largest residual, then the least next largest, and so on."""
    return make_fit(read_design(X, y, None, intercept, missing), SequentialMinimax())


def rlsad(X: Any, y: Any, *, intercept: bool = True, missing: str = "raise") -> Fit:
    """Castillo's revised L1 fit: of all L1 optima, the one with the least sum of squares."""
    return make_fit(read_design(X, y, None, intercept, missing), RevisedL1())


def _fit_each_tau(design: Design, norm: Any, tau: Any) -> Fit | list[Fit]:
    if isinstance(tau, str) or not hasattr(tau, "__len__") or getattr(tau, "ndim", 1) == 0:
        return make_fit(design, estimator_of_norm(norm, tau))
    if not len(tau):
        raise InputError("tau is empty")
    estimators = [estimator_of_norm(norm, one) for one in tau]
    return [make_fit(design, estimator) for estimator in estimators]


def make_fit(design: Design, estimator: Estimator) -> Fit:
    if design.exact_views:
        design.warn_of_rounding()
    try:
        solution = estimator.solve(estimator.program(design))
    except NotFiniteError:
        design.require_finite()  # which names the place
        raise
    if solution.columns is not None:
        warn_of_dependence(design, solution.columns)
    return Fit(design, estimator, solution)


def warn_of_dependence(design: Design, independent: Sequence[int]) -> None:
    if names := [name for j, name in enumerate(design.names) if j not in independent]:
        message = f"these columns depend on earlier ones and get coefficient 0: {', '.join(names)}"
        warnings.warn(message, RankWarning, stacklevel=callers_stack_level())
