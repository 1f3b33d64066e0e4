"""Solves for a vertex from the caller's own numbers, and checks that it is optimal for them.

`Simplex` has found the multipliers to be within their bounds, to within their errors, given a side for each row. That
holds for any y. So the vertex is optimal if each residual r[i] of the true y has the sign of its side. The checks are:

1. The fit passes through the basis rows B, to within the rounding of each.
2. No other row is on the wrong side by more than its tolerance. With e[i] = eps (|y[i]| + |a[i]| . |b|), that is
   16 e[i] for the row's own rounding, plus 32 times a random estimate of |a[i] B^-1 e[B]|, which the basis passes on.
3. The objective's rounding error and the duality gap together are within `OBJECTIVE_TOLERANCE` of the objective. A
   row on the wrong side adds (high - low) |r[i]| to that gap.

If the third fails in plain doubles, as in a nearly perfect fit, the residuals are computed again with compensation.
Any that is then within its error of zero is taken to be exactly zero, so that a perfect fit can pass. These are checks
in floating point, on estimated errors. Only `pyl1.exact` gives a proof.
"""

import numpy as np

from ..._base.inputs import Cells, Floats
from ..linalg.coordinates import Coordinates
from ..linalg.precision import EPS
from ..linalg.scales import small_size, unit_of
from ..program import OBJECTIVE_TOLERANCE, RESIDUAL_ROUNDINGS, ZERO_COEFFICIENT
from .basis import Basis
from .program import GeneralProgram, losses
from .simplex import ERROR_MARGIN, PROBES

# Limit: each step of iterative refinement gains at least three digits, and nearly always more than eight.
_MOST_REFINEMENTS = 8
# Derived: so after a step below this fraction of the coefficients, 1e-12, only their rounding is left.
_LAST_STEP = 2.0**-40
# Chosen: only residuals above this many e[i] count towards the typical residual, since the others may be ties.
_WELL_OFF = 2.0**16
# Chosen: a residual above this fraction of the typical one does not count as on the fit, whatever its tolerance.
_WIDEST_TIE = 2.0**-16
# Chosen: a residual above this many typical ones is an outlier.
_OUTLIER = 2.0**10
# Derived: compensated summation errs by about eps times what plain summation does. Four times that is allowed.
_GAIN_OF_COMPENSATION = 4 * EPS
# Chosen: a compensated residual within this many times its error is zero. With the 4 above, that allows for a row of
# a thousand terms.
_COMPENSATED_ZERO = 2.0**8


class VertexCheck:
    scaled: Floats
    """The coefficients of the coordinates' A."""
    fitted: Floats
    residuals: Floats
    tolerances: Floats
    """For each row, the residual that the rounding of its own data and of the basis rows' may explain."""
    worst_miss: float
    """The largest residual that is on the wrong side."""
    passes: bool
    """Whether all three checks pass."""

    def __init__(self, program: GeneralProgram, coordinates: Coordinates, basis: Basis, sides: Cells) -> None:
        self._program, self._coordinates, self._basis, self._sides = program, coordinates, basis, sides
        self._basis_a, self._basis_y = coordinates.A.take_rows(basis.rows), program.y[basis.rows]
        self._basis_z = self._basis_a if coordinates.Z is coordinates.A else coordinates.Z.take_rows(basis.rows)
        self._solve_for_the_vertex()
        moves = self._moves_by_rounding()
        self._clear_zeros(moves)

        self._rounding = EPS * (np.abs(program.y) + coordinates.A.sizes.times(np.abs(self.scaled)))
        inherited = np.abs([coordinates.Z.times(move) for move in moves]).max(axis=0)
        self.tolerances = RESIDUAL_ROUNDINGS * self._rounding + ERROR_MARGIN * inherited
        self.fitted = coordinates.A.times(self.scaled)
        self.residuals = program.y - self.fitted
        self.residuals[basis.rows] = 0

        is_precise = self._is_precise(self._rounding)
        if not is_precise:
            errors = self._compensate_residuals()
            is_precise = self._is_precise(errors)
        misses = np.maximum(-sides * self.residuals, 0)
        self.worst_miss = float(misses.max())
        self.passes = bool(self._passes_through_the_basis() and (misses <= self.tolerances).all() and is_precise)

    def rows_on_the_fit(self) -> Cells:
        """Marks the residuals that tie with zero. A huge y in the basis widens every tolerance, so those are capped."""
        return np.abs(self.residuals) <= np.minimum(self.tolerances, _WIDEST_TIE * self._typical_residual())

    def _typical_residual(self) -> float:
        """The median size of those that are well off the fit. Infinite if there are none."""
        sizes = np.abs(self.residuals)
        sizes = sizes[sizes > _WELL_OFF * self._rounding]
        return unit_of(sizes) if len(sizes) else np.inf

    def _solve_for_the_vertex(self) -> None:
        """Solves B b = y[B] by iterative refinement."""
        basis, in_columns_of_a = self._basis, self._coordinates.in_columns_of_a
        self.scaled = in_columns_of_a(basis.solve(self._basis_y))
        for _ in range(_MOST_REFINEMENTS):
            step = in_columns_of_a(basis.solve(self._basis_a.accurate_residuals(self._basis_y, self.scaled)))
            self.scaled += step
            if (np.abs(step) <= _LAST_STEP * (np.abs(self.scaled) + unit_of(self._basis_y))).all():
                break

    def _basis_rounding(self) -> Floats:
        """e[B]."""
        return EPS * (np.abs(self._basis_y) + self._basis_a.sizes.times(np.abs(self.scaled)))

    def _moves_by_rounding(self) -> list[Floats]:
        """B^-1 (e[B] g) for a few normal random vectors g. They estimate the error, where B^-1 is too dear to form."""
        rounding, draws = self._basis_rounding(), np.random.default_rng(0).standard_normal((PROBES, len(self.scaled)))
        return [self._basis.solve(rounding * draw) for draw in draws]

    def _clear_zeros(self, moves: list[Floats]) -> None:
        """Takes two more steps of refinement. A coefficient that they take far below its rounding error becomes 0."""
        coordinates, (first, second) = self._coordinates, self._corrections()
        closer = self.scaled + coordinates.in_columns_of_a(first) + coordinates.in_columns_of_a(second)
        terms = np.abs(self.scaled) + coordinates.terms_in_columns_of_a(first)
        errors = np.abs([coordinates.in_columns_of_a(move) for move in moves]).max(axis=0)
        errors = np.minimum(errors, small_size(np.abs(self._basis_y)))  # or a huge y would clear ordinary ones
        is_zero = (self.scaled == 0) | (np.abs(closer) <= ZERO_COEFFICIENT * (errors + terms))
        self.scaled = np.where(is_zero, 0.0, closer)

    def _corrections(self) -> tuple[Floats, Floats]:
        """The step from the rounded coefficients to the exact vertex, in the coordinates Z; and that step's error."""
        left = self._basis_a.accurate_residuals(self._basis_y, self.scaled)
        first = self._basis.solve(left)
        return first, self._basis.solve(self._basis_z.accurate_residuals(left, first))

    def _passes_through_the_basis(self) -> bool:
        """Check 1."""
        residuals = self._basis_a.accurate_residuals(self._basis_y, self.scaled)
        return bool((np.abs(residuals) <= RESIDUAL_ROUNDINGS * self._basis_rounding()).all())

    def _compensate_residuals(self) -> Floats:
        """Sets the residuals to those of the exact vertex, not of its rounded coefficients. Returns their errors."""
        # Fallback: the residuals are compensated.
        y, Z, (first, second) = self._program.y, self._coordinates.Z, self._corrections()
        self.residuals = self._coordinates.A.accurate_residuals(y, self.scaled) - Z.times(first + second)
        errors = _GAIN_OF_COMPENSATION * self.tolerances / RESIDUAL_ROUNDINGS
        errors += Z.sizes.times(EPS * np.abs(first) + np.abs(second))
        self.residuals[np.abs(self.residuals) <= _COMPENSATED_ZERO * errors] = 0
        self.residuals[self._basis.rows] = 0
        # y - r is the more accurate fitted value, unless it cancels, as at an outlier.
        self.fitted = np.where(np.abs(self.residuals) <= np.abs(self.fitted), y - self.residuals, self.fitted)
        return errors * (self.residuals != 0)

    def _is_precise(self, errors: Floats) -> bool:
        """Check 3, where those are the residuals' errors.

        The gap must also be small beside the objective with outliers clipped. Their size would excuse any fit of the
        other rows.
        """
        low, high, sides = self._program.low, self._program.high, self._sides
        misses = -sides * self.residuals
        # A row that is within rounding of the fit may be on either side, so it counts towards the gap too.
        near = np.flatnonzero((misses >= -RESIDUAL_ROUNDINGS * errors) & (sides != 0))
        gap = (high[near] - low[near]) @ (errors[near] + np.maximum(misses[near], 0))
        rounding_error = (high * (sides > 0) - low * (sides < 0)) @ errors
        farthest = _OUTLIER * self._typical_residual() if gap else np.inf
        objective = losses(self.residuals, low, high).sum()
        clipped = losses(self.residuals.clip(-farthest, farthest), low, high).sum()
        return bool(
            gap + rounding_error <= OBJECTIVE_TOLERANCE * objective < np.inf and gap <= OBJECTIVE_TOLERANCE * clipped
        )
