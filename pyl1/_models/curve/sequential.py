"""Nonlinear SLI (Castillo's Algorithm 1): rows with a positive multiplier keep their residuals, the rest are refit."""

import numpy as np

from ..._base.inputs import Floats, Rows
from ..._solver import nonnegative_least_squares, null_space
from .model import Linearised, Model
from .smooth import INDEPENDENT, ResidualLimits, independent, minimise_within

# Residuals tie if they differ by less than this share of the largest, which is what SLSQP reaches, or by this many
# times their noise.
_TIE, _NOISES = 1e-7, 100
# The fixed rows are independent by INDEPENDENT, so their null space can be found far more finely.
_NULL = 1e-9
# A fixed row that depends on the others may rise by this share, or rounding would make the constraints inconsistent.
_GIVE = 1e-12
# A fixed row counts as kept if it has moved by less than this share.
_KEPT = 1e-10
# SLSQP often stops short, and goes on when it is started afresh.
_MOST_RESTARTS = 8
# A multiplier is positive if it is this many times the slope that counts as level.
_POSITIVE = 10
# A point elsewhere differs by this share in each coefficient.
_ELSEWHERE = 0.01


def tie_tolerance(here: Linearised, largest: float) -> float:
    return _TIE * largest + _NOISES * here.noise


def fit_later_levels(model: Model, coef: Floats) -> tuple[Floats, int]:
    """From a minimax optimum."""
    fixed, iterations = np.empty(0, dtype=np.intp), 0
    while (limits := _next_level(Linearised(model, coef), fixed)) is not None:
        support = None if len(fixed) else _support(Linearised(model, coef), limits)
        for _ in range(_MOST_RESTARTS if support is None else 0):
            here = Linearised(model, coef)
            trial, count = minimise_within(model, coef, limits, "t")
            iterations += count
            coef = trial if _top(model.residuals(trial), here, limits) <= _top(here.residuals, here, limits) else coef
            if (support := _support(Linearised(model, coef), limits)) is not None:
                break
        if support is None and not (len(fixed) and _is_isolated(model, coef, limits)):
            raise model.failure(coef, "SLI")
        if support is None or not len(support):
            break
        fixed = np.concatenate([fixed, support])
    return coef, iterations


def _next_level(here: Linearised, fixed: Rows) -> ResidualLimits | None:
    """The fixed rows keep their residuals, and the free ones stay within t. None if no row is free."""
    residuals, jacobian = here.residuals, here.jacobian
    equal = fixed[independent(jacobian[fixed])]
    # A row that is tied to the fixed ones, such as one with the same x, can no longer change.
    lengths = np.linalg.norm(jacobian, axis=1)
    rates = jacobian @ null_space(jacobian[equal] / lengths[equal, None], _NULL)
    free = np.flatnonzero((np.linalg.norm(rates, axis=1) > INDEPENDENT * lengths) | (not len(fixed)))
    if not len(free):
        return None
    spare = np.setdiff1d(fixed, equal)
    rows = np.concatenate([equal, spare, free, free])
    signs = np.concatenate([np.sign(residuals[equal]), np.sign(residuals[spare]), np.repeat([1.0, -1.0], len(free))])
    lifted = np.repeat([0.0, 1.0], [len(fixed), 2 * len(free)])
    heights = np.abs(residuals[rows]) * (1 - lifted) * (1 + _GIVE * (np.arange(len(rows)) >= len(equal)))
    return ResidualLimits(rows, signs, heights, lifted, len(equal))


def _top(residuals: Floats, near: Linearised, limits: ResidualLimits) -> float:
    """The largest free residual, or infinity if a fixed one has moved."""
    excess = limits.signs * residuals[limits.rows] - limits.heights
    excess[: limits.equal] = np.abs(excess[: limits.equal])
    is_kept = (excess[limits.lifted == 0] <= _KEPT * limits.heights.max() + _NOISES * near.noise).all()
    return float(excess[limits.lifted > 0].max()) if is_kept and np.isfinite(excess).all() else np.inf


def _support(here: Linearised, limits: ResidualLimits) -> Rows | None:
    """The free rows with a positive multiplier, or None if no multipliers make this point stationary."""
    model, coef, top = here.model, here.coef, _top(here.residuals, here, limits)
    if top <= _NOISES * here.noise:
        return np.empty(0, dtype=np.intp)
    excess = limits.signs * here.residuals[limits.rows] - limits.heights - top * limits.lifted
    tight = np.flatnonzero(excess >= -tie_tolerance(here, top))
    gradients = np.column_stack([limits.signs[:, None] * here.jacobian[limits.rows], limits.lifted])
    axes = np.eye(len(coef) + 1)[:-1]
    at_lower, at_upper = ((gap * here.sizes <= _TIE * top) for gap in (coef - model.lower, model.upper - coef))
    columns = np.vstack([gradients[tight], -gradients[: limits.equal], axes[at_lower], -axes[at_upper]])
    multipliers, miss = nonnegative_least_squares(columns.T, np.eye(len(coef) + 1)[-1])
    pressed = tight[(multipliers[: len(tight)] > _POSITIVE * here.level_slope) & (limits.lifted[tight] > 0)]
    return np.unique(limits.rows[pressed]) if miss <= here.level_slope else None


def _is_isolated(model: Model, coef: Floats, limits: ResidualLimits) -> bool:
    """Whether the fixed rows are dependent at this point only. They then just touch their level, and cannot move."""
    elsewhere = Linearised(model, model.clip(coef * (1 + _ELSEWHERE * np.cos(np.arange(len(coef))))))
    return len(independent(elsewhere.jacobian[limits.rows[limits.lifted == 0]])) > limits.equal
