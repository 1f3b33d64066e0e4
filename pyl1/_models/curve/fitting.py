"""`pyl1.fit_curve`."""

import inspect
import warnings
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..._base import inputs
from ..._base.display import Text
from ..._base.errors import ConvergenceError, InputError, callers_stack_level
from ..._base.inputs import Floats, Rows
from ..._base.levels import Level
from ..._base.progress import Progress
from ..._data import Design, is_frame, read_complete_design
from ..._solver import Program, solve_l1
from ..estimators import estimator_of_norm
from ..inference import Sample, doubted_as_if_linear
from ..resampling import DEFAULT_RUNS, KINDS, Bootstrap, Redraw, bootstrap
from .criteria import CRITERIA, Criterion
from .model import Model, shown
from .summary import coefficient_names, summary_text


@dataclass(frozen=True, eq=False)
class CurveFit:
    """What `fit_curve` returns. It is a local optimum: another start may lead to a better one.

    Attributes
    ----------
    method : str
        The method that was asked for.
    coef : ndarray
        In the order of the model's arguments.
    objective : float
        The weighted sum of squares for "l2", the loss of `fit` for "l1" and "rlsad", and otherwise the largest
        weighted residual.
    fitted : ndarray
        The curve at every row given.
    residuals : ndarray
        y less the curve, unweighted.
    iterations : int
        The steps of the search.
    levels : tuple of Level or None
        For "sli", the rows grouped by the size of their residuals, from the largest.
    optimum : str
        Always "local".
    tau : float
        The quantile.

    Examples
    --------
    >>> import pyl1
    >>> def growth(x, start, factor):
    ...     return start * factor**x
    >>> fit = pyl1.fit_curve(growth, [0, 1, 2, 3, 4, 5], [3, 6, 50, 24, 48, 96], start=[1, 1.5])
    >>> round(fit.objective, 6), fit.optimum
    (38.0, 'local')
    """

    method: str
    coef: Floats
    objective: float
    fitted: Floats = field(repr=False)
    residuals: Floats = field(repr=False)
    iterations: int
    levels: tuple[Level, ...] | None = field(repr=False)
    _model: Model = field(repr=False)
    optimum: str = "local"
    tau: float = field(default=0.5, repr=False)
    _design: Design = field(repr=False, kw_only=True)

    def predict(self, x: Any) -> Floats:
        """The curve at new rows.

        Parameters
        ----------
        x : array, list, data frame or series
            The same columns as in the fit. If both have names, they are matched by name.

        Returns
        -------
        ndarray
            One value a row.

        Examples
        --------
        >>> import pyl1
        >>> def growth(x, start, factor):
        ...     return start * factor**x
        >>> fit = pyl1.fit_curve(growth, [0, 1, 2, 3, 4, 5], [3, 6, 50, 24, 48, 96], start=[1, 1.5])
        >>> fit.predict([6]).round(6)
        array([192.])
        """
        table = self._design.encoding.transform(x, "x")
        return self._model.values(self.coef, table[:, 0] if self._model.x.ndim == 1 else table).copy()

    def bootstrap(
        self,
        runs: int = DEFAULT_RUNS,
        *,
        seed: int = 0,
        jobs: int | None = None,
        progress: Progress | bool = False,
        kind: str = "rows",
        groups: Any = None,
    ) -> Bootstrap:
        """Fit many resamples of the data, each starting from this fit.

        Parameters
        ----------
        runs : int, default 1000
            The number of resamples.
        seed : int, default 0
            The same seed gives the same resamples.
        jobs : int, optional
            joblib's workers; -1 is one for each processor. The result is the same for any number.
        progress : bool or function, default False
            True shows a bar. A function is told (done, total).
        kind : {"rows", "weights"}, default "rows"
            Rows drawn with replacement, or every row with a random weight, which never loses a rare category.
        groups : str, sequence or series, optional
            A label for each row given, or a column's name. Whole groups are then drawn or weighted.

        Returns
        -------
        Bootstrap
            The coefficients of each resample.

        Raises
        ------
        ConvergenceError
            If more than half of the resamples cannot be fitted.

        Examples
        --------
        >>> import pyl1
        >>> def growth(x, start, factor):
        ...     return start * factor**x
        >>> fit = pyl1.fit_curve(growth, [0, 1, 2, 3, 4, 5], [3, 6, 50, 24, 48, 96], start=[1, 1.5])
        >>> fit.bootstrap(10, kind="weights").samples.shape
        (10, 2)
        """
        inputs.require_choice(kind, "kind", tuple(KINDS))
        redraw = Redraw(KINDS[kind], len(self._model.y), None if groups is None else self._design.group_codes(groups))
        found = bootstrap(self._refit, redraw, runs, seed, jobs, progress)
        return doubted_as_if_linear(found, self._linearised(redraw.groups))

    def summary(self, method: str | None = None, level: float = 0.95, **options: Any) -> Text:
        """The fit, with the bootstrap's standard errors and intervals, as text with any doubts below.

        Parameters
        ----------
        method : {"bootstrap"}, optional
            A curve has no other.
        level : float, default 0.95
            The confidence level.
        **options
            Those of `bootstrap`, such as ``runs``, ``seed`` and ``groups``.

        Returns
        -------
        str
            It displays as it prints. The coefficients have the names of the model's arguments.

        Warns
        -----
        InferenceWarning
            If the result is not to be believed on these data.

        Examples
        --------
        >>> import pyl1
        >>> def growth(x, start, factor):
        ...     return start * factor**x
        >>> fit = pyl1.fit_curve(growth, [0, 1, 2, 3, 4, 5], [3, 7, 11, 25, 47, 97], start=[1, 1.5], method="l2")
        >>> fit.summary(runs=20, level=0.8)
        Curve fit (l2) of 6 rows: objective ..., a local optimum
        <BLANKLINE>
        term  coefficient  error (bootstrap)  80% from  to
        ...
        """
        if method not in (None, "bootstrap"):
            raise InputError(f"a curve's errors come only from method 'bootstrap', not {inputs.shown(method)}")
        level = inputs.confidence_level(level)
        for option in sorted(set(options) - set(inspect.signature(self.bootstrap).parameters)):
            raise InputError(f"there is no option {option!r}; summary takes those of bootstrap")
        criterion = self.method if self.tau == 0.5 else f"{self.method}, tau = {self.tau:g}"
        rows, names = len(self._model.y), coefficient_names(self._model.function, len(self.coef))
        heading = f"Curve fit ({criterion}) of {rows:,} rows: objective {self.objective:.10g}, a local optimum"
        return summary_text(heading, names, self.coef, lambda: self.bootstrap(**options), level)

    def _linearised(self, groups: Rows | None) -> Sample:
        jacobian = self._model.jacobian(self.coef)
        program = Program(jacobian, False, self._model.residuals(self.coef) + jacobian @ self.coef)
        estimator = estimator_of_norm(CRITERIA[self.method].norm, self.tau)
        names = coefficient_names(self._model.function, len(self.coef))
        return Sample(program, estimator, solve_l1(program), names, groups)

    def _refit(self, rows: Rows | None, factors: Floats | None) -> Floats | None:
        criterion = CRITERIA[self.method](self.tau)
        if factors is not None and not criterion.takes_weights:
            raise InputError(f"method {self.method!r} takes no weights, so resample its rows")
        model = self._model.take(rows, 1.0 if factors is None else factors**criterion.power_of_weights)
        try:
            return _solve(criterion, model, self.coef, is_near=True)[0]
        except ConvergenceError:
            return None


def fit_curve(
    model: Callable[..., Any],
    x: Any,
    y: Any,
    start: Any,
    *,
    method: str = "l1",
    jacobian: Callable[..., Any] | None = None,
    bounds: tuple[Any, Any] | None = None,
    tau: float = 0.5,
    weights: Any = None,
) -> CurveFit:
    """Fit a model that is not linear in its coefficients. The optimum is local.

    Parameters
    ----------
    model : function
        ``model(x, *coef)`` gives a value for each row of x. It gets x as an array, whatever was given, with one
        entry or row for each y.
    x : array, list, data frame or series
        One entry or row for each y. A frame's columns are read as `fit` reads them.
    y : array, list or series
        The response.
    start : sequence of floats
        The coefficients to search from.
    method : {"l1", "l2", "minimax", "sli", "rlsad"}, default "l1"
        Minimise the sum of absolute residuals, the sum of squares, or the largest residual. The last two choose among
        equal optima as `sli` and `rlsad` do.
    jacobian : function, optional
        ``jacobian(x, *coef)`` gives a row for each y and a column for each coefficient. By default, differences are
        used.
    bounds : (lower, upper), optional
        Each is one number, or one for each coefficient. None and infinity are no limit. The model is never called
        outside them.
    tau : float, default 0.5
        The quantile, with method "l1".
    weights : array, list or series, optional
        Each multiplies its row's term of the loss. They go with "l1", "l2" and "minimax".

    Returns
    -------
    CurveFit
        The best local optimum that was found.

    Raises
    ------
    ConvergenceError
        If it finds no point from which the objective cannot fall, or the coefficients run away.

    Examples
    --------
    >>> import pyl1
    >>> def growth(x, start, factor):
    ...     return start * factor**x
    >>> fit = pyl1.fit_curve(growth, [0, 1, 2, 3, 4, 5], [3, 6, 50, 24, 48, 96], start=[1, 1.5])
    >>> fit.coef.round(6)
    array([3., 2.])
    """
    criterion = _read_criterion(method, tau, weights is not None)
    if not callable(model) or not (jacobian is None or callable(jacobian)):
        raise InputError("the model and the jacobian must be functions of (x, *coef)")
    if x is None:
        raise InputError("x must be a sequence of numbers, not None")
    design, start = read_complete_design(x, y, weights), inputs.finite_floats(start, "start", 1).copy()
    is_table = design.X.shape[1] != 1 or is_frame(x) or np.ndim(x) > 1
    x = np.ascontiguousarray(design.X if is_table else design.X[:, 0])
    x.flags.writeable = False
    factors = 1.0 if design.weights is None else design.weights**criterion.power_of_weights
    typical = np.where(start == 0, 1.0, np.abs(start))
    whole = Model(model, jacobian, x, design.y, *_read_bounds(bounds, start), typical, factors)
    used = whole if design.rows is None else whole.take(design.rows)
    if len(used.y) < len(start):
        raise InputError(f"too few rows: {len(start)} coefficients need at least {len(start)}, not {len(used.y)}")
    if not (finite := np.isfinite(used.values(start))).all():
        row = design.rows_in_use()[np.argmin(finite)]
        raise InputError(f"the model returns NaN or infinity at row {row} for the start {shown(start)}")

    used = _without_wrong_jacobian(used, start)
    coef, iterations = _solve(criterion, used, start)
    # A start of ones and zeros can hide a slip.
    if (checked := _without_wrong_jacobian(used, coef)) is not used:
        used, (coef, iterations) = checked, _solve(criterion, checked, start)
    with np.errstate(all="ignore"):
        fitted, levels = whole.values(coef).copy(), criterion.levels(used, coef)
    objective, residuals = criterion.objective(used.residuals(coef)), design.y - fitted
    return CurveFit(
        method, coef, objective, fitted, residuals, iterations, levels, used, tau=criterion.tau, _design=design
    )


def _without_wrong_jacobian(model: Model, coef: Floats) -> Model:
    """A wrong one would make a point look level that is not."""
    if (wrong := model.wrong_derivative(coef)) is None:
        return model
    warnings.warn(
        f"the jacobian's column {wrong} is not the model's derivative at {shown(coef)}, so differences are used",
        stacklevel=callers_stack_level(),
    )
    return replace(model, derivatives=None, _steps={})


def _read_criterion(method: Any, tau: Any, has_weights: bool) -> Criterion:
    inputs.require_choice(method, "method", tuple(CRITERIA))
    kind, quantile = CRITERIA[method], inputs.real_number(tau, "tau")
    if not 0 < quantile < 1:
        raise InputError(f"tau must lie strictly between 0 and 1, not {tau}")
    if quantile != 0.5 and not kind.takes_tau:
        raise InputError("tau goes with method 'l1' only")
    if has_weights and not kind.takes_weights:
        raise InputError(f"method {method!r} takes no weights")
    return kind(quantile)


def _read_bounds(bounds: Any, start: Floats) -> tuple[Floats, Floats]:
    try:
        sides = zip((None, None) if bounds is None else bounds, (-np.inf, np.inf), strict=True)
        lower, upper = (np.broadcast_to(_with_infinity(side, no_limit), start.shape) for side, no_limit in sides)
    except (TypeError, ValueError):
        raise InputError("bounds must be (lower, upper), each one number or one for each coefficient") from None
    if not ((lower < upper) & (lower <= start) & (start <= upper)).all():
        raise InputError("each lower bound must be below its upper bound, with the start between them")
    return lower, upper


def _with_infinity(side: Any, no_limit: float) -> Floats:
    """In place of each None."""
    cells = np.array(side, dtype=object)
    return np.reshape([no_limit if cell is None else float(cell) for cell in cells.flat], cells.shape)


def _solve(criterion: Criterion, model: Model, start: Floats, is_near: bool = False) -> tuple[Floats, int]:
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # SLSQP clips them itself
        return criterion.solve(model, start, is_near)
