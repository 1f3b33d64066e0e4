"""Nonlinear L1, by a linear L1 fit of the step within a trust region; and RLSAD."""

import contextlib

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from ..._solver import Program, Solution, solve_l1
from .model import Model
from .smooth import STATIONARY, Limits, independent, minimise_within

_MOST_STEPS = 500


class _Linearised:
    def __init__(self, model: Model, coef: Floats) -> None:
        self.model, self.coef, self.residuals = model, coef, model.residuals(coef)
        self.jacobian, self.sizes = model.scaled_jacobian(coef)
        self.total = float(np.abs(self.residuals).sum())
        self.scale = float(np.quantile(np.abs(self.residuals), 0.75)) + 1e4 * model.noise()

    def solve(self, radius: float, residuals: Floats) -> Solution:
        """Two heavy rows for each coefficient cost the same anywhere between its limits, and more outside."""
        n, m = self.jacobian.shape
        low = np.maximum((self.model.lower - self.coef) * self.sizes, -radius)
        high = np.minimum((self.model.upper - self.coef) * self.sizes, radius)
        rows, weights = np.vstack([self.jacobian, np.eye(m), np.eye(m)]), np.repeat([1.0, n], [n, 2 * m])
        return solve_l1(Program(rows, False, np.concatenate([residuals, low, high]), weights))

    def gain(self, step: Floats) -> float:
        return float((np.abs(self.residuals) - np.abs(self.residuals - self.jacobian @ step)).sum())

    def moved(self, step: Floats) -> Floats:
        return self.model.clip(self.coef + step / self.sizes)

    def gain_at(self, coef: Floats) -> float:
        """Summed row by row, so that a huge outlier does not drown it."""
        return float(np.nan_to_num((np.abs(self.residuals) - np.abs(self.model.residuals(coef))).sum(), nan=-np.inf))


def fit_absolute(model: Model, start: Floats) -> tuple[Floats, int]:
    here = _Linearised(model, start)
    radius, n = here.scale, len(model.y)
    for count in range(1, _MOST_STEPS + 1):
        step = here.solve(radius, here.residuals).coef
        promised, trial = here.gain(step), here.moved(step)
        if promised <= 1e-15 * here.total or radius < 1e-12 * here.scale:
            radius = 1e-3 * here.scale
            if (
                here.gain(here.solve(radius, here.residuals).coef)
                > n * (STATIONARY * radius + model.noise()) + 1e-14 * here.total
            ):
                break
            return here.coef, count
        if -1e300 < here.gain_at(trial) < 0.75 * promised:
            # In a curved valley, aim off by as much as the linear model missed.
            second = here.moved(here.solve(radius, model.residuals(trial) + here.jacobian @ step).coef)
            trial = max(trial, second, key=here.gain_at)
        ratio, length = here.gain_at(trial) / promised, float(np.abs(step).max())
        radius = length / 4 if ratio < 0.25 else max(radius, 2.5 * length) if ratio > 0.75 else radius
        if ratio > 1e-3:
            with contextlib.suppress(ConvergenceError):
                here = _Linearised(model, trial)
            radius = radius if here.coef is trial else length / 4
    raise model.failure(here.coef, "L1")


def revise(model: Model, coef: Floats) -> tuple[Floats, int]:
    """RLSAD. Along a flat of L1 optima, rows with a multiplier inside its bounds stay on the fit; none changes side."""
    here, n = _Linearised(model, coef), len(model.y)
    linear = here.solve(1e-3 * here.scale, here.residuals)
    assert linear.equivalent is not None
    dual = linear.equivalent[1].dual(linear.equivalent[0])[:n]
    held, sided = np.flatnonzero(np.abs(dual) < 1 - 1e-6), np.flatnonzero(np.abs(dual) >= 1 - 1e-6)
    held = held[independent(here.jacobian[held])]
    if len(held) == len(coef):
        return coef, 0
    signs = np.concatenate([np.ones(len(held)), -np.sign(dual[sided])])
    zeros = np.zeros(len(signs))
    with contextlib.suppress(ConvergenceError):
        revised, count = minimise_within(
            model, coef, Limits(np.concatenate([held, sided]), signs, zeros, zeros, len(held)), "squares"
        )
        # If the objective rose, the flat was only the tangent of a curved valley, and the optimum is unique.
        if here.gain_at(revised) >= -n * (1e-10 * here.scale + model.noise()):
            return revised, count
    return coef, 0
