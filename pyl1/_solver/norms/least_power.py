"""The least p-norm of the residuals, for 1 < p < infinity: its start, its restarts and its proof."""

import math

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from ..linalg.orthonormal import OrthonormalBasis
from ..linalg.precision import EPS
from ..program import Program
from ..solution import Solution
from .newton import DEFAULT_EPS, Descent

# The duality gap that is promised, as a share of the objective; or this many times a looser stopping tolerance.
_LARGEST_GAP, _GAP_IN_TOLERANCES = 1e-9, 10
# Residuals in twice the precision that are below this share of the data's rounding are those of a perfect fit.
_PERFECT_FIT = 2.0**-36
# Outliers inflate the least-squares scale, and with it the tolerance. If most residuals end below this share of the
# scale, the descent starts again from there, on a scale that is at most a million times finer.
_INFLATED_SCALE, _FINEST_NEW_SCALE, _MOST_STARTS = 1e-3, 1e-6, 4


def p_norm(values: Floats, weights: Floats, p: float) -> float:
    sizes = np.abs(values) * weights ** (1 / p)
    largest = sizes.max()
    return float(largest * np.sum((sizes / largest) ** p) ** (1 / p)) if largest else 0.0


def solve_least_power(program: Program, p: float, eps: float | None = None) -> Solution:
    """Minimises (sum w |r|^p)^(1/p). It stops when no residual changes by more than eps of their scale."""
    eps = eps or DEFAULT_EPS
    coordinates, weights = OrthonormalBasis(program.X, program.intercept), program.row_weights()
    scaled, residuals = coordinates.least_squares(program.y)
    negligible = _PERFECT_FIT * (EPS * (np.abs(program.y).max() + np.abs(scaled).sum()))
    descent = Descent(coordinates.Z, np.zeros_like(residuals), weights / weights.max())
    descent.rebase(residuals)
    scale = p_norm(descent.residuals, np.ones(1), 2) / math.sqrt(len(residuals))
    for _ in range(_MOST_STARTS):
        if not np.abs(descent.residuals).max() > negligible:
            break
        descent.minimise(p, scale, eps)
        typical = float(np.quantile(np.abs(descent.residuals), 0.75))
        if p >= 2 or typical > _INFLATED_SCALE * scale:
            break
        scaled, scale = scaled + coordinates.T @ descent.step, max(typical, _FINEST_NEW_SCALE * scale)
        descent.rebase(coordinates.residuals(program.y, scaled))

    residuals, dual = descent.residuals, descent.dual
    if np.abs(residuals).max() <= negligible:
        residuals, dual = np.zeros_like(residuals), np.zeros_like(residuals)
    objective = p_norm(residuals, weights, p)
    if objective:
        # By Hoelder's inequality, any dual with X'd = 0, scaled like this, makes d.r a lower bound.
        dual = dual / p_norm(dual / weights, weights, p / (p - 1))
        if not objective - dual @ residuals <= max(_LARGEST_GAP, _GAP_IN_TOLERANCES * eps) * objective:
            raise ConvergenceError(f"the fit for p = {p:g} did not converge; norm=1 or norm=math.inf may serve")
    return Solution(
        coef=coordinates.coef(coordinates.moved(scaled, descent.step)),
        fitted=coordinates.A @ scaled + coordinates.Z @ descent.step,
        residuals=residuals,
        objective=objective,
        iterations=descent.iterations,
        columns=coordinates.columns.tolist(),
        basis=np.empty(0, dtype=np.intp),
        dual=dual,
    )
