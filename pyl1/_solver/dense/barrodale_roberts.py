"""Of several optimal lines, the one that Barrodale and Roberts' (1973) method reaches.

The "iid" standard error takes the slope of an L1 line through some residuals. Where that line is not unique, this
gives the one that other programs report, so that the errors agree. It starts from zero, frees each coefficient in
turn, and then always leaves by the edge with the largest multiplier. x must lie in [0, 1], as the tolerances assume.
"""

import math

import numpy as np

from ..._base.inputs import Floats
from ..program import Program

# Chosen: multipliers are of order 1, so this is well above their rounding, and below any true difference.
_SAME_MULTIPLIER = 1e-9
# Chosen: the same for the rates along an edge, which are of order 1 / n.
_LEAST_RATE = 1e-11
# Limit: each step passes at least one row, so there are at most n steps.
_SPARE_STEPS = 100


def customary_line(line: Program) -> Floats:
    """The intercept and the slope. A slot of the basis that holds -1 is still empty."""
    design, y = line.design(), line.y
    system, basis, coef = np.eye(2), np.array([-1, -1]), np.zeros(2)
    sides = np.where(y < 0, -1.0, 1.0)
    for _ in range(_SPARE_STEPS + len(y)):
        edges, is_empty = np.linalg.inv(system), basis < 0
        multipliers = sides @ design @ edges
        fall = np.abs(multipliers) - ~is_empty
        slot = int(np.argmax(np.where(is_empty, fall, -np.inf) if is_empty.any() else fall))
        if not is_empty.any() and fall[slot] <= _SAME_MULTIPLIER:
            break
        sign = math.copysign(1, multipliers[slot])
        direction = edges[:, slot] * sign
        rates, residuals = design @ direction, y - design @ coef
        ahead = np.flatnonzero(sides * rates > _LEAST_RATE)
        ahead = ahead[np.argsort(residuals[ahead] / rates[ahead], kind="stable")]
        stop = int(np.searchsorted(2 * np.cumsum(np.abs(rates[ahead])), fall[slot] - _SAME_MULTIPLIER))
        row = int(ahead[stop])
        coef = coef + residuals[row] / rates[row] * direction
        sides[ahead[:stop]] *= -1
        if not is_empty[slot]:
            sides[basis[slot]] = -sign
        sides[row], basis[slot], system[slot] = 0, row, design[row]
    return coef
