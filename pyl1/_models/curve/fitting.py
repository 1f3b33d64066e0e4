"""`pyl1.fit_curve`."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..._base import inputs
from ..._base.errors import ConvergenceError, InputError
from ..._base.inputs import Floats, Rows
from ..._base.levels import Level
from ..._base.progress import Progress
from ..._data import Encoding, is_frame, read_complete_design
from ..resampling import DEFAULT_RUNS, Bootstrap, bootstrap
from .criteria import CRITERIA, Criterion
from .model import Model, shown


@dataclass(frozen=True, eq=False)
class CurveFit:
    """A local optimum: another start may lead to a better one."""

    method: str
    coef: Floats
    objective: float
    """The sum of squares for "l2", of absolute residuals for "l1" and "rlsad", and otherwise the largest."""
    fitted: Floats = field(repr=False)
    residuals: Floats = field(repr=False)
    iterations: int
    levels: tuple[Level, ...] | None = field(repr=False)
    """For SLI, each level's error and rows, from the largest."""
    _model: Model = field(repr=False)
    optimum: str = "local"
    _encoding: Encoding = field(repr=False, kw_only=True)

    def predict(self, x: Any) -> Floats:
        """The curve at new rows, whose columns are matched as in `Fit.predict`."""
        table = self._encoding.transform(x, "x")
        return self._model.values(self.coef, table[:, 0] if self._model.x.ndim == 1 else table).copy()

    def bootstrap(
        self, runs: int = DEFAULT_RUNS, *, seed: int = 0, jobs: int | None = None, progress: Progress | bool = False
    ) -> Bootstrap:
        """Refit on rows drawn with replacement, each time starting from this fit."""
        return bootstrap(self._refit, len(self.residuals), runs, seed, jobs, progress)

    def _refit(self, rows: Rows) -> Floats | None:
        try:
            return _solve(CRITERIA[self.method], self._model.take(rows), self.coef)[0]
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
) -> CurveFit:
    """A local optimum of model(x, *coef), by "l1", "l2", "minimax", "sli" or "rlsad". x has one entry or row a y.

    `jacobian(x, *coef)` gives a row for each y and a column for each coefficient. `bounds` is (lower, upper), each
    one number or one a coefficient. It raises ConvergenceError if it finds no point that it can show to be level.
    """
    inputs.require_choice(method, "method", tuple(CRITERIA))
    if not callable(model) or not (jacobian is None or callable(jacobian)):
        raise InputError("the model and the jacobian must be functions of (x, *coef)")
    if x is None:
        raise InputError("x must be a sequence of numbers, not None")
    design, start = read_complete_design(x, y), inputs.finite_floats(start, "start", 1).copy()
    is_table = design.X.shape[1] != 1 or is_frame(x) or np.ndim(x) > 1
    x, y = np.ascontiguousarray(design.X if is_table else design.X[:, 0]), design.y
    x.flags.writeable = False
    if len(y) < len(start):
        raise InputError(f"too few rows: {len(start)} coefficients need at least {len(start)}, not {len(y)}")
    problem = Model(model, jacobian, x, y, *_read_bounds(bounds, start), np.where(start == 0, 1.0, np.abs(start)))
    if not (finite := np.isfinite(problem.values(start))).all():
        raise InputError(f"the model returns NaN or infinity at row {np.argmin(finite)} for the start {shown(start)}")
    criterion = CRITERIA[method]
    coef, iterations = _solve(criterion, problem, start)
    fitted = problem.values(coef).copy()
    objective, levels = criterion.objective(y - fitted), criterion.levels(problem, coef)
    return CurveFit(method, coef, objective, fitted, y - fitted, iterations, levels, problem, _encoding=design.encoding)


def _read_bounds(bounds: Any, start: Floats) -> tuple[Floats, Floats]:
    try:
        sides = (-np.inf, np.inf) if bounds is None else bounds
        lower, upper = (np.broadcast_to(np.array(side, float), start.shape) for side in sides)
    except (TypeError, ValueError):
        raise InputError("bounds must be (lower, upper), each one number or one for each coefficient") from None
    if not ((lower < upper) & (lower <= start) & (start <= upper)).all():
        raise InputError("each lower bound must be below its upper bound, with the start between them")
    return lower, upper


def _solve(criterion: Criterion, model: Model, start: Floats) -> tuple[Floats, int]:
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # SLSQP clips them itself
        return criterion.solve(model, start)
