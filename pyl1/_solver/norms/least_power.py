"""The fit with the least p-norm of the residuals, for 1 < p < infinity: its start, its restarts and its check.

By Hoelder's inequality, any d with A'd = 0 and a dual norm of 1 gives the lower bound d . r on the minimum. Newton's
method supplies such a d, and the fit is returned only if the objective is within a small gap of that bound.
"""

import math

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from ..linalg.orthonormal import OrthonormalBasis
from ..linalg.precision import EPS
from ..program import Program
from ..solution import Solution
from .newton import DEFAULT_EPS, Descent

# The relative duality gap that is promised. If the caller's stopping tolerance is looser, it is 10 times that.
_LARGEST_GAP = 1e-9
_GAP_IN_TOLERANCES = 10
# Chosen: the fit is perfect if every compensated residual is below this fraction of eps times the largest terms.
_PERFECT_FIT = 2.0**-36
# Outliers inflate the least-squares scale, and with it the stopping tolerance. Chosen: if three quarters of the
# residuals end below this fraction of the scale, the descent starts again from there on their own scale.
_INFLATED_SCALE = 1e-3
# Limits: the new scale is at least this fraction of the last, and there are at most so many starts.
_FINEST_NEW_SCALE = 1e-6
_MOST_STARTS = 4


def p_norm(values: Floats, weights: Floats, p: float) -> float:
    """(sum w |values|^p)^(1/p), scaled so that no power overflows."""
    sizes = np.abs(values) * weights ** (1 / p)
    largest = sizes.max()
    return float(largest * np.sum((sizes / largest) ** p) ** (1 / p)) if largest else 0.0


def solve_least_power(program: Program, p: float, eps: float | None = None) -> Solution:
    """Minimises (sum w |r|^p)^(1/p). It stops when no residual changes by more than `eps` times their scale."""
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
        # Fallback: an Lp fit starts again on a finer scale.
        scaled, scale = scaled + coordinates.T @ descent.step, max(typical, _FINEST_NEW_SCALE * scale)
        descent.rebase(coordinates.residuals(program.y, scaled))

    residuals, dual = descent.residuals, descent.dual
    if np.abs(residuals).max() <= negligible:
        residuals, dual = np.zeros_like(residuals), np.zeros_like(residuals)
    objective = p_norm(residuals, weights, p)
    if objective:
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
