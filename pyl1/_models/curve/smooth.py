"""The constrained subproblems of SLI and RLSAD, through SciPy's SLSQP."""

from dataclasses import dataclass

import numpy as np

from ..._base.inputs import Floats, Rows
from ..._solver import null_space
from .model import Linearised, Model

INDEPENDENT = 1e-6
"""A row of a Jacobian of differences is independent of others if this share of it lies outside their span."""
# The unit of the residuals is at least this many times their noise.
_LEAST_UNIT = 1e4
# Where the model fails, a residual of this many units sends the line search back.
_HUGE = 1e9
# As tight as doubles allow. The caller tests the answer, and starts again if need be.
_OPTIONS = {"ftol": 1e-15, "maxiter": 300}


@dataclass(frozen=True)
class ResidualLimits:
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
        if np.linalg.norm(row @ free) > INDEPENDENT * np.linalg.norm(row):
            chosen.append(place)
            free = free @ null_space((row @ free / np.linalg.norm(row @ free))[None], 0.5)
    return chosen


def minimise_within(model: Model, coef: Floats, limits: ResidualLimits, aim: str) -> tuple[Floats, int]:
    """By SLSQP. The aim is "t" or "squares"."""
    from scipy.optimize import minimize  # `pyl1 --help` loads this module, also without SciPy

    here = Linearised(model, coef)
    sizes, residuals, n = here.sizes, here.residuals, len(model.y)
    lifted = limits.lifted > 0
    top = float((limits.signs * residuals[limits.rows])[lifted].max(initial=0))
    unit = (top if aim == "t" else float(np.median(np.abs(residuals)))) + _LEAST_UNIT * here.noise

    def point(z: Floats) -> Floats:
        return model.clip(coef + z[:-1] * unit / sizes)

    def scaled(z: Floats) -> Floats:
        return np.nan_to_num(model.residuals(point(z)) / unit, nan=_HUGE, posinf=_HUGE, neginf=-_HUGE)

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
        options=_OPTIONS,
    )
    return point(found.x), found.nit
