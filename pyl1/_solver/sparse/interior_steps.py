"""What an interior-point iteration does to each row: in Fortran, or in NumPy for an install that has none.

`interior.py` has the terms, and fortran/solver/interior.f90 the formulas and the reasons for the constants.
"""

from typing import Any

import numpy as np

from ..._base.inputs import Floats
from ..linalg import fortran

# A step goes at most this fraction of the way to where a variable would reach zero.
_STEP_TO_BOUNDARY = 0.9995
# The predictor would use up some fraction of a row's slack: near 0 in a basis row, and near 1 in any other.
_SURELY_BASIS = 0.2
_SURELY_NOT = 0.8


class Steps:
    """Each iteration is `predict`, `aim` and `advance`. The rates are Z s, a step's changes of the fitted values."""

    def __init__(self, low: Floats, above: Floats, below: Floats, negative: Floats, positive: Floats) -> None:
        self._low = low
        self._routines: Any = fortran.library() or _InNumPy
        # The columns: the four variables, q, the target, and the corrector's terms for negative and for positive.
        self._rows = np.empty((len(low), 8), order="F")
        for place, column in enumerate((above, below, negative, positive)):
            self._rows[:, place] = column
        self.weights = self._rows[:, 4]
        """q."""
        self.target = self._rows[:, 5]
        """The right side of the normal equations is Z' target."""
        self.gap = self._weigh()

    def distances(self) -> Floats:
        """negative + positive: each row's distance from the fit. None is zero."""
        return self._rows[:, 2] + self._rows[:, 3]

    def predict(self, rates: Floats) -> tuple[float, float, float]:
        """Takes the predictor. Gives the counts of rows in doubt and of rows in the basis, and sum(q rates^2)."""
        self._rates = rates
        self._gain, in_doubt, in_basis, length = self._routines.interior_predict(self._rows, rates)
        return in_doubt, in_basis, length

    def aim(self) -> None:
        """Sets the corrector's target, with Mehrotra's centring: (the gap after the predictor / the gap)^3."""
        centring = min(max(1 - self._gain / self.gap, 0.0), 1.0) ** 3
        self._routines.interior_aim(self._rows, self._rates, centring * self.gap / (2 * len(self._low)))

    def advance(self, rates: Floats) -> float:
        """Takes the corrector, and returns the step length."""
        length = self._routines.interior_advance(self._rows, rates)
        self.gap = self._weigh()
        return float(length)

    def _weigh(self) -> float:
        """Sets q and the predictor's target, and returns the duality gap."""
        return float(self._routines.interior_weigh(self._rows, self._low))


class _InNumPy:
    """Stands in for the compiled module."""

    @staticmethod
    def interior_weigh(rows: Floats, low: Floats) -> float:
        above, below, negative, positive, weights, target, _, _ = rows.T
        weights[:] = 1 / (negative / above + positive / below)
        target[:] = weights * (positive - negative) + (low + above)
        return float(above @ negative + below @ positive)

    @staticmethod
    def interior_predict(rows: Floats, rates: Floats) -> tuple[Any, ...]:
        changes = _changes(rows, rates, 0.0, 0.0)
        above, below, negative, positive = rows.T[:4]
        moved = _moved(rows, *changes)[1]
        gain = above @ negative + below @ positive - np.vdot(moved[:2], moved[2:])
        taken = np.maximum(-changes[0] / above, changes[0] / below)
        in_basis = np.count_nonzero(taken < _SURELY_BASIS)
        return gain, np.count_nonzero(taken < _SURELY_NOT) - in_basis, in_basis, rows[:, 4] @ rates**2

    @staticmethod
    def interior_aim(rows: Floats, rates: Floats, product: float) -> None:
        above, below, _, _, weights, target, for_negative, for_positive = rows.T
        change, of_negative, of_positive = _changes(rows, rates, 0.0, 0.0)
        for_negative[:] = (product - change * of_negative) / above
        for_positive[:] = (product + change * of_positive) / below
        target += weights * (for_negative - for_positive)

    @staticmethod
    def interior_advance(rows: Floats, rates: Floats) -> float:
        length, rows.T[:4] = _moved(rows, *_changes(rows, rates, rows[:, 6], rows[:, 7]))
        return length


def _changes(
    rows: Floats, rates: Floats, for_negative: Floats | float, for_positive: Floats | float
) -> tuple[Floats, Floats, Floats]:
    """Newton's step of the multiplier, and of the residual's two parts."""
    above, below, negative, positive, weights = rows.T[:5]
    change = weights * (positive - negative + for_negative - for_positive - rates)
    return change, for_negative - negative * (1 + change / above), for_positive - positive * (1 - change / below)


def _moved(rows: Floats, change: Floats, of_negative: Floats, of_positive: Floats) -> tuple[float, Floats]:
    """The multipliers and the fit each go as far as they may. Gives the fit's step length, and the new variables."""
    steps = np.array([change, -change, of_negative, of_positive])
    fastest = (-steps / rows.T[:4]).reshape(2, -1).max(axis=1)
    lengths = _STEP_TO_BOUNDARY / np.maximum(fastest, _STEP_TO_BOUNDARY)
    return float(lengths[1]), rows.T[:4] + np.repeat(lengths, 2)[:, None] * steps
