"""Nonlinear minimax and SLI."""

import numpy as np
from scipy.optimize import nnls

from ..._base.inputs import Floats, Rows
from ..._solver import null_space
from .model import Model
from .smooth import STATIONARY, Limits, independent, minimise_within

TIE = 1e-7
"""Residuals tie if they differ by less than this share of the largest."""
_MOST_RESTARTS = 8


def fit_minimax(model: Model, coef: Floats, sequential: bool) -> tuple[Floats, int]:
    """Castillo's Algorithm 1: rows with a positive multiplier keep their residuals, and the rest are refitted."""
    fixed, iterations = np.empty(0, dtype=np.intp), 0
    while True:
        residuals, jacobian = model.residuals(coef), model.scaled_jacobian(coef)[0]
        equal = fixed[independent(jacobian[fixed])]
        # A row that is tied to the fixed ones, such as one with the same x, can no longer change.
        lengths = np.linalg.norm(jacobian, axis=1)
        rates = jacobian @ null_space(jacobian[equal] / lengths[equal, None], 1e-9)
        free = np.flatnonzero((np.linalg.norm(rates, axis=1) > 1e-6 * lengths) | (not len(fixed)))
        if not len(free):
            return coef, iterations
        spare = np.setdiff1d(fixed, equal)
        rows = np.concatenate([equal, spare, free, free])
        signs = np.concatenate(
            [np.sign(residuals[equal]), np.sign(residuals[spare]), np.repeat([1.0, -1.0], len(free))]
        )
        lifted = np.repeat([0.0, 1.0], [len(fixed), 2 * len(free)])
        heights = np.abs(residuals[rows]) * (1 - lifted) * (1 + 1e-12 * (np.arange(len(rows)) >= len(equal)))
        limits = Limits(rows, signs, heights, lifted, len(equal))
        for _ in range(_MOST_RESTARTS):
            trial, count = minimise_within(model, coef, limits, "t")
            iterations += count
            coef = trial if _top(model, trial, limits) <= _top(model, coef, limits) else coef
            if (support := _support(model, coef, limits)) is not None:
                break
        else:
            if len(fixed) and _is_isolated(model, coef, limits):
                return coef, iterations
            raise model.failure(coef, "SLI" if len(fixed) else "minimax")
        if not sequential or not len(support):
            return coef, iterations
        fixed = np.concatenate([fixed, support])


def _top(model: Model, coef: Floats, limits: Limits) -> float:
    """The largest free residual, or infinity if a fixed one has moved."""
    excess = limits.signs * model.residuals(coef)[limits.rows] - limits.heights
    excess[: limits.equal] = np.abs(excess[: limits.equal])
    is_kept = (excess[limits.lifted == 0] <= 1e-10 * limits.heights.max() + model.noise()).all()
    return float(excess[limits.lifted > 0].max()) if is_kept and np.isfinite(excess).all() else np.inf


def _support(model: Model, coef: Floats, limits: Limits) -> Rows | None:
    """The free rows with a positive multiplier, or None if no multipliers make this point stationary."""
    top = _top(model, coef, limits)
    if top <= 100 * model.noise():
        return np.empty(0, dtype=np.intp)
    jacobian, sizes = model.scaled_jacobian(coef)
    excess = limits.signs * model.residuals(coef)[limits.rows] - limits.heights - top * limits.lifted
    tight = np.flatnonzero(excess >= -TIE * top - 100 * model.noise())
    pushes = np.column_stack([limits.signs[:, None] * jacobian[limits.rows], limits.lifted])
    axes = np.eye(len(coef) + 1)[:-1]
    at_lower, at_upper = ((gap * sizes <= TIE * top) for gap in (coef - model.lower, model.upper - coef))
    columns = np.vstack([pushes[tight], -pushes[: limits.equal], axes[at_lower], -axes[at_upper]])
    shares, miss = nnls(columns.T, np.eye(len(coef) + 1)[-1], maxiter=50 * len(columns))
    pressed = tight[(shares[: len(tight)] > 10 * STATIONARY) & (limits.lifted[tight] > 0)]
    return np.unique(limits.rows[pressed]) if miss <= STATIONARY else None


def _is_isolated(model: Model, coef: Floats, limits: Limits) -> bool:
    """Whether the fixed rows are dependent at this point only. They then just touch their level, and cannot move."""
    elsewhere = model.clip(coef * (1 + 0.01 * np.cos(np.arange(len(coef)))))
    return len(independent(model.scaled_jacobian(elsewhere)[0][limits.rows[limits.lifted == 0]])) > limits.equal
