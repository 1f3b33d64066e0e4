"""The least penalty at which every penalised coefficient is zero."""

from typing import TYPE_CHECKING

import numpy as np

from ..._base.restrictions import InfeasibleError, Restrictions

if TYPE_CHECKING:
    from .restricted import RestrictedSolver

# At that penalty itself other optima tie with zero. This share more, 1e-9, is far past the multipliers' rounding.
_MARGIN = 2.0**-30
# If zero is still optimal at this share of the first estimate, it is so with no penalty.
_NO_PENALTY = 2.0**-30
# Each trial that finds only zero is followed by one at this share of its penalty.
_FALL = 0.75


def least_zeroing_factor(solver: "RestrictedSolver", restrictions: Restrictions) -> float:
    """The factor on the restrictions' penalty. Raises InfeasibleError if those coefficients cannot all be zero.

    It is the largest ratio of what any coefficients save in loss to what they pay in penalty. The dual of the fit at
    zero bounds that from above, and is exact unless rows tie. Dinkelbach's (1967) iteration then reaches it from below.
    """
    penalty, is_penalised = restrictions.penalty, restrictions.penalty > 0
    lower, upper = restrictions.lower, restrictions.upper
    if ((lower > 0) | (upper < 0))[is_penalised].any():
        raise InfeasibleError
    at_zero = solver.solve(
        restrictions._replace(lower=np.where(is_penalised, 0.0, lower), upper=np.where(is_penalised, 0.0, upper))
    )
    assert at_zero.dual is not None and at_zero.constraint_dual is not None
    products = solver.products(at_zero.dual) + at_zero.constraint_dual @ restrictions.matrix
    falls = np.maximum(products * (upper > 0), -products * (lower < 0))
    bound = float((falls[is_penalised] / penalty[is_penalised]).max(initial=0))
    factor, trial, fall = 0.0, bound * (1 - _MARGIN), _FALL
    while trial > _NO_PENALTY * bound:
        found = solver.solve(restrictions._replace(penalty=trial * penalty))
        if paid := float(penalty @ np.abs(found.coef)):
            if trial * (1 + 2 * _MARGIN) >= bound:
                return bound * (1 + _MARGIN)
            factor = trial + max(at_zero.objective - found.objective, 0.0) / paid
            trial = factor * (1 + _MARGIN)
        elif factor:
            return trial
        else:
            trial, fall = trial * fall, fall**2
    return 0.0
