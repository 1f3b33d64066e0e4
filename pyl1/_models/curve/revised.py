"""Nonlinear RLSAD: of the L1 optima along a flat, the one with the least sum of squares."""

import contextlib

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from .model import Linearised, Model
from .smooth import ResidualLimits, independent, minimise_within
from .trust_region import PROBE, QuantileLoss, Region

# A multiplier this near to 1 is at its bound, as far as a Jacobian of differences can tell.
_AT_A_BOUND = 1 - 1e-6
# On a true flat the objective changes by less than this share of the residuals, in each row.
_FLAT = 1e-10


def revise(model: Model, coef: Floats) -> tuple[Floats, int]:
    """Along a flat, rows with a multiplier inside its bounds stay on the fit, and no other changes side."""
    here, loss, n = Linearised(model, coef), QuantileLoss(), len(model.y)
    region = Region(here, is_orthonormal=False)
    linear = loss.solve(region, PROBE * region.scale, here.residuals)
    assert linear.program is not None and linear.vertex is not None
    dual = linear.vertex.dual(linear.program)[:n]
    held, sided = np.flatnonzero(np.abs(dual) < _AT_A_BOUND), np.flatnonzero(np.abs(dual) >= _AT_A_BOUND)
    held = held[independent(here.jacobian[held])]
    if len(held) == len(coef):
        return coef, 0
    signs = np.concatenate([np.ones(len(held)), -np.sign(dual[sided])])
    zeros = np.zeros(len(signs))
    with contextlib.suppress(ConvergenceError):
        limits = ResidualLimits(np.concatenate([held, sided]), signs, zeros, zeros, len(held))
        revised, count = minimise_within(model, coef, limits, "squares")
        # If the objective rose, the flat was only the tangent of a curved valley, and the optimum is unique.
        if loss.gain(here.residuals, model.residuals(revised)) >= -n * (_FLAT * region.scale + here.noise):
            return revised, count
    return coef, 0
