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
from ..._solver import levels_of
from ..resampling import DEFAULT_RUNS, Bootstrap, bootstrap
from .absolute import fit_absolute, revise
from .model import Model, shown
from .sequential import TIE, fit_minimax
from .smooth import fit_least_squares

METHODS = ("l1", "l2", "minimax", "sli", "rlsad")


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

    def predict(self, x: Any) -> Floats:
        return self._model.values(self.coef, inputs.floats(x, "x", self._model.x.ndim)).copy()

    def bootstrap(
        self, runs: int = DEFAULT_RUNS, *, seed: int = 0, jobs: int | None = None, progress: Progress | bool = False
    ) -> Bootstrap:
        """Refit on rows drawn with replacement, each time starting from this fit."""
        return bootstrap(self._refit, len(self.residuals), runs, seed, jobs, progress)

    def _refit(self, rows: Rows) -> Floats | None:
        try:
            return _solve(self._model.take(rows), self.coef, self.method).coef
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
    inputs.require_choice(method, "method", METHODS)
    if not callable(model) or not (jacobian is None or callable(jacobian)):
        raise InputError("the model and the jacobian must be functions of (x, *coef)")
    y, start = inputs.finite_floats(y, "y", 1).copy(), inputs.finite_floats(start, "start", 1).copy()
    table = inputs.finite_floats(x, "x", 2)
    x = (table if np.ndim(x) > 1 else table[:, 0]).copy()
    x.flags.writeable = False
    inputs.require_same_length(x=x, y=y)
    if len(y) < len(start):
        raise InputError(f"too few rows: {len(start)} coefficients need at least {len(start)}, not {len(y)}")
    problem = Model(model, jacobian, x, y, *_read_bounds(bounds, start), np.where(start == 0, 1.0, np.abs(start)))
    if not (finite := np.isfinite(problem.values(start))).all():
        raise InputError(f"the model returns NaN or infinity at row {np.argmin(finite)} for the start {shown(start)}")
    return _solve(problem, start, method)


def _read_bounds(bounds: Any, start: Floats) -> tuple[Floats, Floats]:
    try:
        sides = (-np.inf, np.inf) if bounds is None else bounds
        lower, upper = (np.broadcast_to(np.array(side, float), start.shape) for side in sides)
    except (TypeError, ValueError):
        raise InputError("bounds must be (lower, upper), each one number or one for each coefficient") from None
    if not ((lower < upper) & (lower <= start) & (start <= upper)).all():
        raise InputError("each lower bound must be below its upper bound, with the start between them")
    return lower, upper


def _objective(residuals: Floats, method: str) -> float:
    sizes = np.abs(residuals)
    return float(sizes @ sizes if method == "l2" else sizes.sum() if method in ("l1", "rlsad") else sizes.max())


def _solve(model: Model, start: Floats, method: str) -> CurveFit:
    with np.errstate(all="ignore"), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Values in x were outside bounds")  # SLSQP clips them itself
        coef, iterations = fit_least_squares(model, start) if method == "l2" else _better_of_two(model, start, method)
        if method in ("sli", "rlsad"):
            coef, more = fit_minimax(model, coef, sequential=True) if method == "sli" else revise(model, coef)
            iterations += more
    fitted, levels = model.values(coef).copy(), None
    residuals = model.y - fitted
    objective = _objective(residuals, method)
    if method == "sli":
        levels = levels_of(model.scaled_jacobian(coef)[0], residuals, TIE * objective + 100 * model.noise(), 1e-6)
    return CurveFit(method, coef, objective, fitted, residuals, iterations, levels, model)


def _better_of_two(model: Model, start: Floats, method: str) -> tuple[Floats, int]:
    """From the least-squares fit, which is easy to reach from afar, and from the start, in case outliers mislead."""
    found, errors = [], []
    for by_least_squares in (True, False):
        try:
            first = fit_least_squares(model, start)[0] if by_least_squares else start
            found.append(fit_absolute(model, first) if method in ("l1", "rlsad") else fit_minimax(model, first, False))
        except ConvergenceError as error:
            errors.append(error)
    if not found:
        raise errors[-1]
    one, other = (_objective(model.residuals(coef), method) for coef, _ in (found[0], found[-1]))
    return found[-1] if other < one * (1 - 1e-9) else found[0]
