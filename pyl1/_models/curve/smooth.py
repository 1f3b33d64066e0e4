"""The smooth subproblems, through SciPy."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares, minimize

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats, Rows
from ..._solver import null_space
from .model import Model

STATIONARY = 1e-5
"""The steepest slope, in scaled coefficients, that still counts as level."""


def fit_least_squares(model: Model, start: Floats) -> tuple[Floats, int]:
    try:
        return _least_squares(model, start, "jac")
    except ConvergenceError:
        # Scaled by the Jacobian, a first step can leap far along a coefficient that has little effect at the start.
        return _least_squares(model, start, model.typical)


def _least_squares(model: Model, start: Floats, scale: Floats | str) -> tuple[Floats, int]:
    unit = float(np.abs(model.residuals(start)).max()) or 1.0
    found = least_squares(
        lambda coef: -model.residuals(coef) / unit,
        start,
        lambda coef: model.jacobian(coef) / unit,
        (model.lower, model.upper),
        x_scale=scale,
        ftol=1e-15,
        xtol=1e-15,
        gtol=None,
        max_nfev=1000,
    )
    coef, residuals = found.x, model.residuals(found.x)
    jacobian, sizes = model.scaled_jacobian(coef)
    spread = np.sqrt(np.mean(residuals**2))
    step = model.clip(coef + residuals @ jacobian / len(residuals) / sizes) - coef
    if found.status < 1 or np.abs(step * sizes).max() > STATIONARY * spread + 100 * model.noise():
        raise model.failure(coef, "least-squares")
    return coef, found.nfev


@dataclass(frozen=True)
class Limits:
    """signs * residuals[rows] <= heights, with equality in the first `equal`; plus t for those marked `lifted`."""

    rows: Rows
    signs: Floats
    heights: Floats
    lifted: Floats
    equal: int


def independent(rows: Floats) -> list[int]:
    """The places of the rows that do not depend on earlier ones, as far as differences can tell."""
    chosen: list[int] = []
    free = np.eye(rows.shape[1])
    for place, row in enumerate(rows):
        if np.linalg.norm(row @ free) > 1e-6 * np.linalg.norm(row):
            chosen.append(place)
            free = free @ null_space((row @ free / np.linalg.norm(row @ free))[None], 0.5)
    return chosen


def minimise_within(model: Model, coef: Floats, limits: Limits, aim: str) -> tuple[Floats, int]:
    """By SLSQP. The aim is "t" or "squares"."""
    sizes = model.scaled_jacobian(coef)[1]
    residuals, n = model.residuals(coef), len(model.y)
    lifted = limits.lifted > 0
    top = float((limits.signs * residuals[limits.rows])[lifted].max(initial=0))
    unit = (top if aim == "t" else float(np.median(np.abs(residuals)))) + 1e4 * model.noise()

    def point(z: Floats) -> Floats:
        return model.clip(coef + z[:-1] * unit / sizes)

    def scaled(z: Floats) -> Floats:
        # Where the model fails, a huge residual sends the line search back.
        return np.nan_to_num(model.residuals(point(z)) / unit, nan=1e9, posinf=1e9, neginf=-1e9)

    def gradients(z: Floats) -> Floats:
        return np.column_stack([-model.jacobian(point(z)) / sizes, np.zeros(n)])

    def constraint(kind: str, part: slice) -> dict[str, object]:
        rows, signs, lift = limits.rows[part], limits.signs[part], np.outer(limits.lifted[part], last)
        return {
            "type": kind,
            "fun": lambda z: limits.heights[part] / unit + lift @ z - signs * scaled(z)[rows],
            "jac": lambda z: lift - signs[:, None] * gradients(z)[rows],
        }

    last = np.eye(len(coef) + 1)[-1]
    objective, gradient = {
        "t": (lambda z: z[-1], lambda z: last),
        "squares": (lambda z: np.mean(scaled(z) ** 2) / 2, lambda z: scaled(z) @ gradients(z) / n),
    }[aim]
    parts = [("eq", slice(limits.equal)), ("ineq", slice(limits.equal, None))]
    found = minimize(
        objective,
        last * top / unit,
        jac=gradient,
        method="SLSQP",
        bounds=[*zip((model.lower - coef) * sizes / unit, (model.upper - coef) * sizes / unit, strict=True), (0, None)],
        constraints=[constraint(kind, part) for kind, part in parts if len(limits.rows[part])],
        options={"ftol": 1e-15, "maxiter": 300},
    )
    return point(found.x), found.nit
