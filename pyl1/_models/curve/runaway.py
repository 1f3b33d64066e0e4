"""Tells an optimum from a plateau that the coefficients ran away to.

Far enough out, many models lose their shape: a logistic curve becomes a constant, and an exponential a line. The
objective is level there, but only because the coefficients no longer act apart. So the Jacobian has lost rank.
"""

import numpy as np

from ..._base.errors import ConvergenceError
from .differences import size_of
from .model import WEAKEST_DIRECTION, Linearised, shown

# A direction is lost if it moves the fit by less than this share of its terms, or than so many times its error.
_LOST, _MARGIN = WEAKEST_DIRECTION, 30
# It must also be this many times weaker than at the start, for a model may be that ill-conditioned everywhere.
_WEAKER = 1e3
# A derivative that varies over the rows by less than this share is constant.
_FLAT = 1e-5
# A derivative that errs by this share is of an effect that has faded to near the model's rounding.
_FADED = 1e-3
# A model is straight along a direction if a long move has the effect that the Jacobian says, to within this share.
_STRAIGHT = 0.1


def require_no_runaway(start: Linearised, end: Linearised) -> None:
    end.require_every_effect()
    error = _MARGIN * end.jacobian_error
    is_lost = (end.strengths < max(_LOST, error)) & (_WEAKER * end.strengths < start.strengths)
    # A start that is itself on the plateau is no guide. But a model of x whose every derivative is constant is flat.
    variation = np.ptp(end.jacobian / np.reshape(end.model.weights, (-1, 1)), axis=0) * np.mean(end.model.weights)
    is_flat = len(end.coef) > 1 and np.ptp(end.model.x, axis=0).any() and variation.max() < max(_FLAT, error)
    has_faded = end.jacobian_error > _FADED and (end.sizes < _LOST * start.sizes).any()
    if (is_lost.any() or is_flat or has_faded) and not _is_straight_along_weakest_direction(end):
        raise ConvergenceError(
            f"the coefficients ran away to {shown(end.coef)}, where the model has lost its shape; "
            "try another start, or bounds"
        )


def _is_straight_along_weakest_direction(end: Linearised) -> bool:
    """Then that direction is of full use, and only ill-conditioned, as with a line on timestamps."""
    weakest = np.linalg.svd(end.jacobian, full_matrices=False)[2][-1]
    effect = end.jacobian @ weakest
    length = max(size_of(end.residuals), end.noise / _LOST) / size_of(effect)
    for step in (length, -length):
        change = end.residuals - end.model.residuals(end.moved(step * weakest))
        if size_of(change - step * effect) <= _STRAIGHT * size_of(step * effect) < np.inf:
            return True
    return False
