"""The least penalty at which every penalised coefficient is zero.

Zero is optimal at the factor f if loss(0) <= loss(b) + f penalty(b) for every b. So the least f is the largest ratio
(loss(0) - loss(b)) / penalty(b). The multipliers of the fit at zero bound that from above, and the bound is reached
unless rows tie. If it is not, Dinkelbach's (1967) iteration finds the ratio from below.
"""

from typing import TYPE_CHECKING

import numpy as np

from ..._base.restrictions import InfeasibleError, Restrictions

if TYPE_CHECKING:
    from .restricted import RestrictedSolver

# Chosen: at that factor itself other optima tie with zero. This fraction more, 1e-9, is far past rounding.
_MARGIN = 2.0**-30
# Chosen: if zero is still optimal at this fraction of the upper bound, it is taken to be so with no penalty.
_NO_PENALTY = 2.0**-30
# For speed: while trials find only zero, the factor falls by this, then by its square, and so on.
_FALL = 0.75


def least_zeroing_factor(solver: "RestrictedSolver", restrictions: Restrictions) -> float:
    """The factor on the restrictions' penalty. Raises InfeasibleError if those coefficients cannot all be zero."""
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
