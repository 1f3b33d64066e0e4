"""Solves for a vertex from the caller's own numbers, and checks that every row is on the side that it was priced on."""

import numpy as np

from ..._base.inputs import Cells, Floats
from ..program import EPS, PRECISE_SHARE
from .basis import Basis
from .coordinates import Coordinates
from .program import losses
from .simplex import ERROR_MARGIN, PROBES

# Each step gains at least three digits, and nearly always more than eight.
_MOST_REFINEMENTS = 8
# The next three are as in fortran/solver/driver.f90 and verification.f90.
_TRUE_ZERO = 2.0**-30
_ROUNDINGS_OF_A_ROW = 16
# In twice the precision a residual's error is this share of what it is in doubles, with room for a thousand terms.
_TWICE_THE_PRECISION = 2.0**-42


class VertexCheck:
    scaled: Floats
    """The coefficients of the coordinates' A."""
    fitted: Floats
    residuals: Floats
    tolerances: Floats
    """For each row, the residual that the rounding of its own data and of the basis rows' may explain."""
    worst_miss: float
    """The largest residual that is on the wrong side."""
    is_proved: bool

    def __init__(
        self, coordinates: Coordinates, y: Floats, low: Floats, high: Floats, basis: Basis, sides: Cells
    ) -> None:
        self._low, self._high, self._sides = low, high, sides
        A, Z, rows = coordinates.A, coordinates.Z, basis.rows
        square = A.take_rows(rows)
        self.scaled = coordinates.in_columns_of_a(basis.solve(y[rows]))
        for _ in range(_MOST_REFINEMENTS):
            step = coordinates.in_columns_of_a(basis.solve(square.accurate_residuals(y[rows], self.scaled)))
            self.scaled += step
            if np.abs(step).max() <= _TRUE_ZERO * np.abs(self.scaled).max() and _:
                break

        rounding = EPS * (np.abs(y) + A.sizes.times(np.abs(self.scaled)))
        moves = [
            basis.solve(rounding[rows] * draw) for draw in np.random.default_rng(0).standard_normal((PROBES, Z.width))
        ]
        coef_errors = np.abs([coordinates.in_columns_of_a(move) for move in moves]).max(axis=0)
        self.scaled[np.abs(self.scaled) <= _TRUE_ZERO * np.maximum(coef_errors, np.abs(step))] = 0
        inherited = np.abs([Z.times(move) for move in moves]).max(axis=0)
        self.tolerances = _ROUNDINGS_OF_A_ROW * rounding + ERROR_MARGIN * inherited

        self.fitted = A.times(self.scaled)
        self.residuals = y - self.fitted
        has_converged = (np.abs(self.residuals[rows]) <= self.tolerances[rows]).all()
        self.residuals[rows] = 0
        if not self._is_precise(rounding):
            left = A.accurate_residuals(y, self.scaled)
            self.residuals = left - Z.times(basis.solve(left[rows]))
            self.residuals[rows] = 0
            errors = _TWICE_THE_PRECISION * self.tolerances
            self.residuals[np.abs(self.residuals) <= errors] = 0
            self.fitted = np.where(np.abs(self.residuals) <= np.abs(self.fitted), y - self.residuals, self.fitted)
            rounding = errors * (self.residuals != 0) / _ROUNDINGS_OF_A_ROW
        misses = np.maximum(-sides * self.residuals, 0)
        self.worst_miss = float(misses.max())
        self.is_proved = bool(has_converged and (misses <= self.tolerances).all() and self._is_precise(rounding))

    def _is_precise(self, rounding: Floats) -> bool:
        """Whether the objective's rounding error and the duality gap together are a small enough share of it."""
        low, high, sides = self._low, self._high, self._sides
        misses = -sides * self.residuals
        # A row that is on the fit to within rounding could be on either side.
        slopes = np.where(misses < -_ROUNDINGS_OF_A_ROW * rounding, np.where(sides > 0, high, -low), high - low)
        error = (slopes * np.abs(sides)) @ (rounding + np.maximum(misses, 0))
        return bool(error <= PRECISE_SHARE * losses(self.residuals, low, high).sum() < np.inf)
