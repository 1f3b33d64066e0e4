"""Standard errors and confidence intervals of a fit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Floats, Rows
from .._solver import Program, Solution
from .estimators import Estimator
from .resampling import bootstrap

METHODS = ("iid", "nid", "kernel", "bootstrap")


@dataclass(frozen=True)
class Inference:
    """A dependent column has NaN throughout."""

    method: str
    level: float
    standard_errors: Floats
    intervals: Floats
    t_values: Floats
    p_values: Floats


@dataclass(frozen=True)
class Refit:
    """A fit's estimator and its rows, for fitting them again."""

    program: Program
    estimator: Estimator
    columns: list[int]

    def __call__(self, rows: Rows) -> Floats | None:
        return self.estimator.refit(self.program, self.columns, rows)

    def copy(self) -> "Refit":
        """With arrays of its own. joblib sends a view of a memory map to its workers by name, and garbles it."""
        return replace(self, program=self.program.take(np.arange(len(self.program.y))))


def infer(refit: Refit, solution: Solution, method: str | None, level: Any, options: dict[str, Any]) -> Inference:
    from scipy.special import stdtr, stdtrit

    from .covariance import standard_errors

    norm, columns, n = refit.estimator.norm, refit.columns, len(solution.residuals)
    method = ("nid" if norm == 1 else "bootstrap") if method is None else method
    inputs.require_choice(method, "method", METHODS)
    level, freedom, coef = inputs.confidence_level(level), n - len(columns), solution.coef
    if freedom < 1:
        raise InputError(f"{n} rows leave no degrees of freedom for the errors of {len(columns)} coefficients")
    errors = np.full(len(coef), np.nan)
    if method == "bootstrap":
        resampled = bootstrap(refit.copy(), n, **options)
        errors[columns] = resampled.standard_errors[columns]
        intervals = resampled.conf_int(level) + 0 * errors[:, None]
    elif norm != 1:
        raise InputError(f"method {method!r} goes with norm 1; use 'bootstrap' for this fit")
    elif options:
        raise InputError(f"{next(iter(options))} goes with method 'bootstrap'")
    else:
        errors[columns] = standard_errors(refit.program, solution, refit.estimator.tau, method)
        intervals = coef[:, None] + np.outer(errors, [-1, 1]) * stdtrit(freedom, (1 + level) / 2)
    with np.errstate(all="ignore"):
        t_values = coef / errors
    return Inference(method, level, errors, intervals, t_values, 2 * stdtr(freedom, -np.abs(t_values)))


def inference_table(names: Sequence[str], coef: Floats, found: Inference) -> tuple[list[str], list[list[str]]]:
    share = f"{100 * found.level:g}%"
    header = ["term", "coefficient", f"error ({found.method})", "t", "P>|t|", f"{share} from", "to"]
    columns = zip(names, coef, found.standard_errors, found.t_values, found.p_values, found.intervals, strict=True)
    return header, [
        [name, f"{coef:.7g}", f"{error:.6g}", f"{t:.2f}", f"{p:.4f}", f"{low:.6g}", f"{high:.6g}"]
        for name, coef, error, t, p, (low, high) in columns
    ]
