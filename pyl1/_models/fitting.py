"""The functions that make a fit."""

import contextlib
import warnings
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, overload

from .._base.errors import InputError, RankWarning, callers_stack_level
from .._base.inputs import Floats, true_or_false
from .._base.progress import in_parts
from .._base.restrictions import Restrictions
from .._data import Design, read_design, read_formula_design, read_restrictions
from .._solver import NotFiniteError, Solution, solve_quantiles
from .absorption import with_absorption
from .estimators import Estimator, Quantile, RestrictedQuantile, RevisedL1, SequentialMinimax, estimator_of_norm
from .noncrossing import JointQuantiles, NoncrossingQuantile
from .quantiles import QuantileFits
from .result import Fit

OneTau = float | Fraction | Decimal
Taus = Sequence[OneTau] | Floats

_MEDIAN = Quantile()
_MOST_NAMES_SHOWN = 30


@overload
def fit(
    X: Any,
    y: Any,
    *,
    norm: float = ...,
    tau: OneTau = ...,
    weights: Any = ...,
    intercept: bool = ...,
    missing: str = ...,
    penalty: Any = ...,
    bounds: Any = ...,
    constraints: Any = ...,
    noncrossing: bool = ...,
) -> Fit: ...
@overload
def fit(
    X: Any,
    y: Any,
    *,
    norm: float = ...,
    tau: Taus,
    weights: Any = ...,
    intercept: bool = ...,
    missing: str = ...,
    penalty: Any = ...,
    bounds: Any = ...,
    constraints: Any = ...,
    noncrossing: bool = ...,
) -> QuantileFits: ...
def fit(
    X: Any,
    y: Any,
    *,
    norm: float = 1,
    tau: Any = 0.5,
    weights: Any = None,
    intercept: bool = True,
    missing: str = "raise",
    penalty: Any = 0,
    bounds: Any = None,
    constraints: Any = None,
    noncrossing: bool = False,
) -> Fit | QuantileFits:
    """Fit a linear model by least absolute deviations, or by a quantile or another norm.

    The fit is computed in floating point and checked to a tolerance, as the Notes say. `Fit.exact` gives a proof.

    Parameters
    ----------
    X : array, list, sparse matrix, data frame, series or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
        In a pandas, polars or Arrow frame, categories and text become indicator columns, booleans 0 and 1, and dates
        days from the first.
    y : array, list or series
        The response. pandas indexes must agree, since rows are paired by position.
    norm : float, default 1
        With residuals r and weights w: 1 minimises ``sum(w * abs(r))``, a p above 1 minimises
        ``sum(w * abs(r)**p)**(1/p)``, and ``math.inf`` minimises ``max(w * abs(r))``.
    tau : float or sequence of floats, default 0.5
        The quantile, strictly between 0 and 1, with norm 1. A residual above the fit then counts 2 tau times its size,
        and one below it 2 (1 - tau) times.
    weights : array, list or series, optional
        One for each row, and none negative. A row of weight zero takes no part.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    missing : {"raise", "drop"}, default "raise"
        Whether a row with a missing value is refused or left out.
    penalty : number, sequence or dict, default 0
        Adds ``sum(penalty * abs(slopes))`` to the loss: the lasso. One number for all the slopes, one for each column,
        or a dict by name. The intercept is never penalised, and the columns are not standardised.
    bounds : (lower, upper), optional
        Limits on the coefficients, intercept first. Each is one number, one for each coefficient, or a dict by name.
        None and infinity are no limit.
    constraints : scipy.optimize.LinearConstraint, tuple (A, lb, ub), or a list of them, optional
        Keeps ``A @ coef`` between lb and ub. A has a column for each coefficient, intercept first, or is a dict or a
        frame by name. Like the penalty and the bounds, it goes with norm 1.
    noncrossing : bool, default False
        Whether to fit several taus jointly, so that no quantile is above a higher one at any row that takes part.

    Returns
    -------
    Fit or QuantileFits
        If tau is a sequence, a list of fits in its order.

    Raises
    ------
    InputError
        If the data or an option cannot be used, or nothing satisfies the bounds and constraints.
    ConvergenceError
        If no answer passes the check: see the Notes.

    Warns
    -----
    RankWarning
        If a column depends on earlier ones, or fixed effects absorb it. It gets the coefficient 0.
    SlowFitWarning
        If the check fails in floating point, and the exact arithmetic that takes over is slow.

    See Also
    --------
    fit_formula : The same, from a formula.
    pyl1.exact.l1 : The same in exact fractions, with a proof.

    Notes
    -----
    An L1 or quantile fit is checked against the numbers given. The multipliers in `Fit.dual` must be within their
    bounds, and each residual must have the sign that its multiplier assumes, both to within rounding. The duality gap
    plus the objective's rounding error must be below 3e-11 of the objective, which leaves a margin for the relative
    1e-10 that is promised; or else the fit is perfect to within rounding.

    This is not a proof, since the rounding errors are themselves estimated in floating point. For a sparse, wide,
    penalised, constrained or noncrossing fit, the estimates may come from three random probes with a fixed seed.

    If the check fails, the fit is refined with compensated sums, and then solved in exact arithmetic and rounded.
    Where that is not possible, it raises ``UnprovedError``, a subclass of `ConvergenceError`. That can happen to a
    sparse X of over 2,000 columns or 200 million cells, and to a penalised, constrained or noncrossing fit of over 200
    columns or 2 million cells. Nearly infeasible constraints, or nearly dependent columns in a noncrossing fit, can
    cause it at any size.

    A minimax fit is checked in every row to within rounding, and is solved exactly if that fails. An Lp fit must be
    within a relative 1e-9 of a dual lower bound, or it raises `ConvergenceError`.

    Examples
    --------
    One wild value does not move the line:

    >>> import pyl1
    >>> pyl1.fit([1, 2, 3, 4, 5], [2, 4, 6, 8, 100])
    Fit(intercept=0, x1=2; objective=90)

    The lower and upper quartiles of nine numbers:

    >>> [fit.coef for fit in pyl1.fit(None, [1, 2, 3, 4, 5, 6, 7, 8, 9], tau=[0.25, 0.75])]
    [array([3.]), array([7.])]
    """
    design = read_design(X, y, weights, intercept, missing)
    is_free = bounds is constraints is None and type(penalty) in (int, float) and not penalty
    if is_free and type(tau) is float and type(norm) is int and tau == 0.5 and norm == 1 and noncrossing is False:
        return make_fit(design, _MEDIAN)
    restrictions = (
        None if is_free else read_restrictions(design.encoding, design.intercept, penalty, bounds, constraints)
    )
    return _fit_each_tau(design, norm, tau, restrictions, noncrossing)


@overload
def fit_formula(
    formula: str,
    data: Any,
    *,
    norm: float = ...,
    tau: OneTau = ...,
    weights: Any = ...,
    intercept: bool = ...,
    missing: str = ...,
    context: Mapping[str, Any] | None = ...,
    penalty: Any = ...,
    bounds: Any = ...,
    constraints: Any = ...,
    noncrossing: bool = ...,
) -> Fit: ...
@overload
def fit_formula(
    formula: str,
    data: Any,
    *,
    norm: float = ...,
    tau: Taus,
    weights: Any = ...,
    intercept: bool = ...,
    missing: str = ...,
    context: Mapping[str, Any] | None = ...,
    penalty: Any = ...,
    bounds: Any = ...,
    constraints: Any = ...,
    noncrossing: bool = ...,
) -> QuantileFits: ...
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
    penalty: Any = 0,
    bounds: Any = None,
    constraints: Any = None,
    noncrossing: bool = False,
) -> Fit | QuantileFits:
    """Fit a model that is written as a formula, with interactions, transforms and splines.

    A formula is Python code and is run as such, so never take one from a source that you do not trust.
    The names and cells of the columns are never run.

    Parameters
    ----------
    formula : str
        In formulaic's grammar, such as ``"log(y) ~ x * g + bs(z, df=4)"``. Put an unusual name between backticks.
    data : data frame or dict of columns
        From pandas, polars or Arrow. Its columns are read as `fit` reads them.
    norm : float, default 1
        With residuals r and weights w: 1 minimises ``sum(w * abs(r))``, a p above 1 minimises
        ``sum(w * abs(r)**p)**(1/p)``, and ``math.inf`` minimises ``max(w * abs(r))``.
    tau : float or sequence of floats, default 0.5
        The quantile, strictly between 0 and 1, with norm 1. A residual above the fit then counts 2 tau times its size,
        and one below it 2 (1 - tau) times.
    weights : str, array, list or series, optional
        One for each row, or the name of a column that holds them. A row of weight zero takes no part.
    intercept : bool, default True
        False is the same as ``- 1`` in the formula.
    missing : {"raise", "drop"}, default "raise"
        Whether a row with a missing value is refused or left out.
    context : dict, optional
        Your own functions and constants, under the names that the formula gives them.
    penalty : number, sequence or dict, default 0
        Adds ``sum(penalty * abs(slopes))`` to the loss: the lasso. One number for all the slopes, one for each column,
        or a dict by name. The intercept is never penalised, and the columns are not standardised.
    bounds : (lower, upper), optional
        Limits on the coefficients, intercept first. Each is one number, one for each coefficient, or a dict by name.
        None and infinity are no limit.
    constraints : scipy.optimize.LinearConstraint, tuple (A, lb, ub), or a list of them, optional
        Keeps ``A @ coef`` between lb and ub. A has a column for each coefficient, intercept first, or is a dict or a
        frame by name. Like the penalty and the bounds, it goes with norm 1.
    noncrossing : bool, default False
        Whether to fit several taus jointly, so that no quantile is above a higher one at any row that takes part.

    Returns
    -------
    Fit or QuantileFits
        If tau is a sequence, a list of fits. `Fit.predict` takes new rows of the same columns.

    Examples
    --------
    >>> import pyl1
    >>> data = {"x": [1, 2, 3, 4, 5], "y": [2, 5, 100, 17, 26]}
    >>> pyl1.fit_formula("y ~ I(x**2)", data).predict({"x": [6]})
    array([37.])
    """
    design = read_formula_design(formula, data, weights, intercept, missing, context)
    restrictions = read_restrictions(design.encoding, design.intercept, penalty, bounds, constraints)
    return _fit_each_tau(design, norm, tau, restrictions, noncrossing)


def sli(X: Any, y: Any, *, intercept: bool = True, missing: str = "raise") -> Fit:
    """Fit by SLI, the sequential L-infinity (minimax) method.

    The minimax fit makes the largest residual as small as it can be, and several fits may do that. Of those, SLI takes
    the one with the least next largest residual, and so on (Castillo and others, 2008).

    Parameters
    ----------
    X : array, list, sparse matrix, data frame, series or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. pandas indexes must agree, since rows are paired by position.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    missing : {"raise", "drop"}, default "raise"
        Whether a row with a missing value is refused or left out.

    Returns
    -------
    Fit
        Its `objective` is the largest residual, and `levels` groups the rows by the size of their residuals.
        `unique` says whether there was only one minimax fit to choose from.

    Examples
    --------
    The two rows at x = 0 fix the intercept and the largest residual. The other two then fix the slope:

    >>> import pyl1
    >>> pyl1.sli([0, 0, 1, 1], [0, 10, 6, 8])
    Fit(intercept=5, x1=2; objective=5)
    """
    return make_fit(read_design(X, y, None, intercept, missing), SequentialMinimax())


def rlsad(X: Any, y: Any, *, intercept: bool = True, missing: str = "raise") -> Fit:
    """Fit by RLSAD, the revised least sum of absolute deviations.

    Several fits may have the least sum of absolute residuals. Of those, RLSAD takes the one with the least sum of
    squares (Castillo and others, 2008).

    Parameters
    ----------
    X : array, list, sparse matrix, data frame, series or None
        The predictors, one column each, with no column of ones. None fits an intercept alone.
    y : array, list or series
        The response. pandas indexes must agree, since rows are paired by position.
    intercept : bool, default True
        Whether to fit an intercept. It is then the first coefficient.
    missing : {"raise", "drop"}, default "raise"
        Whether a row with a missing value is refused or left out.

    Returns
    -------
    Fit
        Its `objective` is the sum of absolute residuals. `unique` says whether there was only one fit to choose from.

    Examples
    --------
    Any number from 2 to 4 is a median of these. The nearest to their mean, 5, is taken:

    >>> import pyl1
    >>> pyl1.rlsad(None, [1, 2, 4, 13])
    Fit(intercept=4; objective=14)
    """
    return make_fit(read_design(X, y, None, intercept, missing), RevisedL1())


def _fit_each_tau(
    design: Design, norm: Any, tau: Any, restrictions: Restrictions | None, noncrossing: Any
) -> Fit | QuantileFits:
    noncrossing = true_or_false(noncrossing, "noncrossing")
    if isinstance(tau, str) or not hasattr(tau, "__len__") or getattr(tau, "ndim", 1) == 0:
        if noncrossing:
            raise InputError("noncrossing goes with a list of taus")
        return make_fit(design, restricted(estimator_of_norm(norm, tau), restrictions))
    if not len(tau):
        raise InputError("tau is empty")
    return make_fits(design, [restricted(estimator_of_norm(norm, one), restrictions) for one in tau], noncrossing)


def restricted(estimator: Estimator, restrictions: Restrictions | None) -> Estimator:
    if restrictions is None:
        return estimator
    if not isinstance(estimator, Quantile):
        raise InputError(f"a penalty, bounds and constraints go with L1 and quantile fits, not the {estimator.title}")
    return RestrictedQuantile(estimator, restrictions)


def make_fit(design: Design, estimator: Estimator) -> Fit:
    if design.exact_views:
        design.warn_of_rounding()
    try:
        solution = estimator.solve(estimator.program(design))
    except NotFiniteError:
        design.require_finite()  # as `naming_the_place` does, which would cost a small fit a microsecond
        raise
    return as_fit(design, estimator, solution)


def make_fits(design: Design, estimators: Sequence[Estimator], noncrossing: bool = False) -> QuantileFits:
    """Quantile fits share their set-up, and each starts from a neighbour."""
    joint, taus = JointQuantiles(estimators) if noncrossing else None, [estimator.tau for estimator in estimators]
    if len(set(taus)) == 1 or not all(isinstance(estimator, Quantile) for estimator in estimators):
        return QuantileFits(make_fit(design, estimator) for estimator in in_parts(estimators))

    def solve(design: Design) -> list[Solution]:
        program = estimators[0].program(design)
        return solve_quantiles(program, taus) if joint is None else joint.solve(program, taus)

    design.warn_of_rounding()
    with naming_the_place(design):
        solutions = solve(design)
    if (design := with_absorption(design, estimators[0], solutions[0])).zeroed:
        solutions = solve(design)
    solved = estimators if joint is None else [NoncrossingQuantile(joint, tau) for tau in taus]
    return QuantileFits(as_fit(design, *pair) for pair in zip(solved, solutions, strict=True))


@contextlib.contextmanager
def naming_the_place(design: Design) -> Iterator[None]:
    """Of any NaN or infinity that the solver finds."""
    try:
        yield
    except NotFiniteError:
        design.require_finite()
        raise


def as_fit(design: Design, estimator: Estimator, solution: Solution) -> Fit:
    """Unless the design has been through `with_absorption` already, this may solve the estimator's program again."""
    if solution.columns is not None:
        if design.absorbed is None and (design := with_absorption(design, estimator, solution)).zeroed:
            solution = estimator.solve(estimator.program(design))
        warn_of_dependence(design, solution.independent_columns())
    return Fit(design, estimator, solution)


def warn_of_dependence(design: Design, independent: Sequence[int]) -> None:
    if len(independent) == design.X.shape[1] + design.intercept:
        return
    kept, absorbed = set(independent), design.absorbed or {}
    names_by_absorber: dict[str | None, list[str]] = {}
    for j, name in enumerate(design.names):
        if j not in kept:
            names_by_absorber.setdefault(absorbed.get(j - design.intercept), []).append(name)
    others = names_by_absorber.pop(None, None)
    parts = [
        f"these columns are absorbed by the fixed effects of {absorber}, so they cannot be estimated and get "
        f"coefficient 0: {_listed(names)}"
        for absorber, names in names_by_absorber.items()
    ]
    if others:
        cause = "earlier ones or the fixed effects" if design.zeroed else "earlier ones"
        parts.append(f"these columns depend on {cause} and get coefficient 0: {_listed(others)}")
    warnings.warn("; ".join(parts), RankWarning, stacklevel=callers_stack_level())


def _listed(names: list[str]) -> str:
    more = f" and {len(names) - _MOST_NAMES_SHOWN:,} more" * (len(names) > _MOST_NAMES_SHOWN)
    return ", ".join(names[:_MOST_NAMES_SHOWN]) + more
