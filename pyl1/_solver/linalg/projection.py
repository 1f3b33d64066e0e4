"""The nearest point of a polyhedron whose constraints are known only to within rounding."""

import numpy as np

from ..._base.inputs import Cells, Floats
from .nonnegative import nonnegative_least_squares
from .precision import EPS

# Chosen: the rounding error of a constraint of length 1, at a point of length up to 1.
_ROUNDING = 8 * EPS
# Chosen: constraints that differ by less than this many times their error count as one.
_SAME_CONSTRAINT = 10


def nearest_point(target: Floats, constraints: Floats, slack: Floats, constraint_error: float) -> Floats:
    """The t nearest to the target with constraints t <= slack, where slack >= 0.

    This is Lawson and Hanson's (1974) least-distance program, which they reduce to non-negative least squares. It is
    solved on a growing set of violated constraints, since few of them bind. `constraint_error` is their relative error.
    """
    lengths = np.linalg.norm(constraints, axis=1)
    unit = float(np.linalg.norm(target)) or 1.0
    constraints, slack, target = constraints / lengths[:, None], slack / (lengths * unit), target / unit
    batch = 2 * len(target) + 4  # a few more than twice as many as can bind at once
    point, active = target, np.empty(0, dtype=np.intp)
    while True:
        violations = constraints @ point - slack
        violations[active] = 0
        # Measured against the point, not the target, which outliers can put very far away.
        violated = np.flatnonzero(violations > constraint_error * np.linalg.norm(point) + _ROUNDING)
        if not len(violated):
            return point * unit
        active = np.concatenate([active, violated[np.argsort(-violations[violated])[:batch]]])
        binding = active[_is_binding(target, constraints[active], slack[active], constraint_error)]
        inverse = np.linalg.pinv(constraints[binding], rcond=_SAME_CONSTRAINT * constraint_error)
        # In two steps, so that the second removes what a far target leaves of rounding.
        point = target - inverse @ (constraints[binding] @ target)
        point += inverse @ (slack[binding] - constraints[binding] @ point)


def _is_binding(target: Floats, constraints: Floats, slack: Floats, constraint_error: float) -> Cells:
    """Whether each constraint has a positive multiplier at the nearest point."""
    # Constraints that face each other must not close the gap through rounding, so each gives way a little.
    system = np.vstack([constraints.T, constraints @ target - slack - constraint_error])
    return nonnegative_least_squares(system, np.eye(len(system))[-1])[0] > 0
