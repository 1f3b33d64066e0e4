"""Solves for a vertex from the caller's own numbers, and checks that every row is on the side that it was priced on."""

import numpy as np

from ..._base.inputs import Cells, Floats
from ..linalg.coordinates import Coordinates
from ..linalg.precision import EPS
from ..linalg.scales import small_size, unit_of
from ..program import OBJECTIVE_TOLERANCE, RESIDUAL_ROUNDINGS, ZERO_COEFFICIENT
from .basis import Basis
from .program import GeneralProgram, losses
from .simplex import ERROR_MARGIN, PROBES

# Each step gains at least three digits, and nearly always more than eight. One below this share of the coefficients
# leaves only their rounding.
_MOST_REFINEMENTS, _LAST_STEP = 8, 2.0**-40
# A residual of this many roundings of its own row is no tie. Nor is one of this share of a typical residual, and one
# of this many is an outlier.
_WELL_OFF, _WIDEST_TIE, _OUTLIER = 2.0**16, 2.0**-16, 2.0**10
# In twice the precision an error is about this share of what it is in doubles. A residual within this many times that
# is zero, which leaves room for a thousand terms.
_TWICE_THE_PRECISION, _ZERO_IN_TWICE = 4 * EPS, 2.0**8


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

    def __init__(self, program: GeneralProgram, coordinates: Coordinates, basis: Basis, sides: Cells) -> None:
        self._program, self._coordinates, self._basis, self._sides = program, coordinates, basis, sides
        self._rows_of_a, self._heights = coordinates.A.take_rows(basis.rows), program.y[basis.rows]
        self._rows_of_z = self._rows_of_a if coordinates.Z is coordinates.A else coordinates.Z.take_rows(basis.rows)
        moves = self._solve_for_the_vertex()
        rounding = self._rounding = EPS * (np.abs(program.y) + coordinates.A.sizes.times(np.abs(self.scaled)))
        inherited = np.abs([coordinates.Z.times(move) for move in moves]).max(axis=0)
        self.tolerances = RESIDUAL_ROUNDINGS * rounding + ERROR_MARGIN * inherited

        self.fitted = coordinates.A.times(self.scaled)
        self.residuals = program.y - self.fitted
        has_converged = self._passes_through_the_basis()
        self.residuals[basis.rows] = 0
        is_precise = self._is_precise(rounding) or self._is_precise(self._compute_in_twice_the_precision())
        misses = np.maximum(-sides * self.residuals, 0)
        self.worst_miss = float(misses.max())
        self.is_proved = bool(has_converged and is_precise and (misses <= self.tolerances).all())

    def rows_on_the_fit(self) -> Cells:
        """To within rounding. A huge y in the basis passes on so much of that, that it must not count for all."""
        return np.abs(self.residuals) <= np.minimum(self.tolerances, _WIDEST_TIE * self._typical_residual())

    def _typical_residual(self) -> float:
        """Of the rows that are well off the fit. Infinite if there are none."""
        sizes = np.abs(self.residuals)
        sizes = sizes[sizes > _WELL_OFF * self._rounding]
        return unit_of(sizes) if len(sizes) else np.inf

    def _solve_for_the_vertex(self) -> list[Floats]:
        """Sets the coefficients. Returns how the vertex moves when the basis rows' data change by random roundings."""
        basis, in_columns_of_a = self._basis, self._coordinates.in_columns_of_a
        self.scaled = in_columns_of_a(basis.solve(self._heights))
        for _ in range(_MOST_REFINEMENTS):
            step = in_columns_of_a(basis.solve(self._rows_of_a.accurate_residuals(self._heights, self.scaled)))
            self.scaled += step
            if (np.abs(step) <= _LAST_STEP * (np.abs(self.scaled) + unit_of(self._heights))).all():
                break
        rounding = EPS * (np.abs(self._heights) + self._rows_of_a.sizes.times(np.abs(self.scaled)))
        moves = [basis.solve(rounding * draw) for draw in np.random.default_rng(0).standard_normal((PROBES, len(step)))]
        errors = np.abs([in_columns_of_a(move) for move in moves]).max(axis=0)

        # What the solves leave of a true zero is cancelled by the next corrections, or is far below its error.
        first, second = self._corrections()
        closer = self.scaled + in_columns_of_a(first) + in_columns_of_a(second)
        terms = np.abs(self.scaled) + self._coordinates.terms_in_columns_of_a(first)
        errors = np.minimum(errors, small_size(np.abs(self._heights)))  # which a huge y must not swell
        is_zero = (self.scaled == 0) | (np.abs(closer) <= ZERO_COEFFICIENT * (errors + terms))
        self.scaled = np.where(is_zero, 0.0, closer)
        return moves

    def _passes_through_the_basis(self) -> bool:
        """To within each row's own rounding."""
        rows, heights, scaled = self._rows_of_a, self._heights, self.scaled
        terms = np.abs(heights) + rows.sizes.times(np.abs(scaled))
        return bool((np.abs(rows.accurate_residuals(heights, scaled)) <= RESIDUAL_ROUNDINGS * EPS * terms).all())

    def _corrections(self) -> tuple[Floats, Floats]:
        """From the rounded coefficients to the vertex itself, in the coordinates Z; and what that step misses."""
        left = self._rows_of_a.accurate_residuals(self._heights, self.scaled)
        first = self._basis.solve(left)
        return first, self._basis.solve(self._rows_of_z.accurate_residuals(left, first))

    def _compute_in_twice_the_precision(self) -> Floats:
        """Sets the residuals of the vertex itself, and returns their rounding errors."""
        y, Z, (first, second) = self._program.y, self._coordinates.Z, self._corrections()
        self.residuals = self._coordinates.A.accurate_residuals(y, self.scaled) - Z.times(first + second)
        errors = _TWICE_THE_PRECISION * self.tolerances / RESIDUAL_ROUNDINGS
        errors += Z.sizes.times(EPS * np.abs(first) + np.abs(second))
        self.residuals[np.abs(self.residuals) <= _ZERO_IN_TWICE * errors] = 0
        self.residuals[self._basis.rows] = 0
        self.fitted = np.where(np.abs(self.residuals) <= np.abs(self.fitted), y - self.residuals, self.fitted)
        return errors * (self.residuals != 0)

    def _is_precise(self, rounding: Floats) -> bool:
        """Whether the objective's rounding error and the duality gap together are a small enough share of it.

        The gap must be so without any outliers too, whose size would excuse any fit of the other rows.
        """
        low, high, sides = self._program.low, self._program.high, self._sides
        misses = -sides * self.residuals
        # A row that is on the fit to within rounding could be on either side.
        may_cross = misses >= -RESIDUAL_ROUNDINGS * rounding
        near = np.flatnonzero(may_cross & (sides != 0))
        gap = (high[near] - low[near]) @ (rounding[near] + np.maximum(misses[near], 0))
        slopes = high * (sides > 0) - low * (sides < 0)
        farthest = _OUTLIER * self._typical_residual() if gap else np.inf
        objective, ordinary = (
            losses(each, low, high).sum() for each in (self.residuals, self.residuals.clip(-farthest, farthest))
        )
        return bool(
            gap + slopes @ rounding <= OBJECTIVE_TOLERANCE * objective < np.inf
            and gap <= OBJECTIVE_TOLERANCE * ordinary
        )
