"""The simplex method of fortran/solver/simplex.f90, for any basis that `Basis` can factorise.

It starts from a basis B that is nearly optimal, so it takes few steps. In each:

1. Pricing. The basis multipliers are -B^-T g, where g is the sum of the other rows times their slopes. If all are
   within their bounds, the vertex is optimal. Otherwise the row with the steepest edge leaves the fit.
2. The ratio test. Along that edge the objective falls at first by the multiplier's excess over its bound. Each row
   that crosses the fit raises the slope by |rate| (high - low). The row at which the slope reaches zero enters.

Each multiplier has an estimate of its rounding error, and counts as out of bounds only by more than that.
"""

import numpy as np

from ..._base.inputs import Cells, Floats, Rows
from ..linalg.coordinates import Coordinates
from ..linalg.precision import EPS, TINY, BreakdownError
from .basis import Basis

# For speed: each update adds time and rounding error to every solve, so after this many B is factorised afresh.
_MOST_UPDATES = 40
# An error is estimated as 32 times the largest effect of 3 random perturbations, each normal and as large as a bound
# on the rounding. Derived: all three effects are below 1/32 of their standard deviation about once in 65,000.
ERROR_MARGIN = 32
PROBES = 3
# Chosen: a multiplier within its error of a bound must be known to this fraction of high - low. If one is not, as with
# a tiny penalty, g is taken by compensated summation.
_MOST_DUAL_ERROR = 1e-7
# Chosen: that is taken to shrink the error by this factor. In theory it is about eps.
_GAIN_OF_COMPENSATION = 2.0**-36
# Chosen: between factorisations, a multiplier's error is taken to be at least this fraction of the largest multiplier.
_UNREFINED = 2.0**-40
# Chosen: the pivot tolerance. A row whose rate is below this fraction of the edge's largest entry never enters, since
# it would make B singular.
_NO_RATE = 2.0**-40
# For speed: the ratio test first sorts so many of the nearest breakpoints, and then this many times as many.
_FIRST_KINKS = 64


class Simplex:
    """Minimises sum(max(low r, high r)) over r = residuals - Z point."""

    multipliers: Floats
    """The basis rows' multipliers."""
    errors: Floats
    """Estimates of their rounding errors."""

    def __init__(
        self,
        coordinates: Coordinates,
        low: Floats,
        high: Floats,
        rows: Rows,
        residuals: Floats,
        sides: Cells | None = None,
    ) -> None:
        """By default each row starts on the side of its residual at that basis."""
        self.coordinates, self.Z, self.low, self.high, self.steps = coordinates, coordinates.Z, low, high, 0
        self.basis, self.residuals = Basis(self.Z, rows), residuals
        self._settle()
        self.sides = np.sign(self.residuals + (self.residuals == 0)) if sides is None else sides.astype(np.float64)
        self.sides[rows[rows >= 0]] = 0
        # The bounds of each slot's multiplier. An empty slot's are 0.
        self._lower, self._upper = (np.where(rows >= 0, slopes[np.maximum(rows, 0)], 0.0) for slopes in (low, high))
        self._is_compensated = False
        self._price_afresh()

    def dual(self) -> Floats:
        """Every row's multiplier, within its bounds."""
        rows, dual = self.basis.rows, self._slopes()
        # A row that is alone in its column has the multiplier 0. Any rounding error left there would be all of A'd.
        multipliers = np.where(np.abs(self.multipliers) > self.errors / ERROR_MARGIN, self.multipliers, 0.0)
        dual[rows] = multipliers.clip(self.low[rows], self.high[rows])
        return dual

    def free_sides(self) -> Cells:
        """The side to which each row may go at no cost: 1, -1, or 0 for a basis row whose multiplier is at no bound."""
        rows, sides = self.basis.rows, self.sides.astype(np.int8)
        errors = np.maximum(self.errors, np.minimum(self._errors_of_the_data, _MOST_DUAL_ERROR * self._ranges()))
        sides[rows] = self.multipliers >= self.high[rows] - errors
        sides[rows] -= self.multipliers <= self.low[rows] + errors
        return sides

    def open_slots(self) -> Rows:
        """The slots of the basis that are empty, or whose multipliers are surely out of bounds."""
        return np.flatnonzero((self.basis.rows < 0) | ~(self._violations() <= self.errors))

    def run(self, most_steps: int) -> bool:
        """Whether it reaches the optimum within so many steps."""
        last_step = self.steps + most_steps
        while True:
            slots = self.open_slots()
            if len(slots) and self.steps >= last_step:
                return False
            if len(slots) and self.basis.updates < _MOST_UPDATES:
                self._step(slots)
            elif self.basis.updates:  # only freshly computed multipliers may end the search
                self._refresh()
            elif self._is_sure():
                return True
            elif self._is_compensated:
                raise BreakdownError
            else:
                # Fallback: the multipliers are compensated.
                self._is_compensated = True
                self._price_afresh()

    def _refresh(self) -> None:
        self.basis = Basis(self.Z, self.basis.rows)
        self._settle()
        self._price_afresh()

    def _is_sure(self) -> bool:
        """Whether every multiplier that is within its error of a bound has a small error."""
        is_near_a_bound = self._violations() > -self.errors
        return bool((self.errors < _MOST_DUAL_ERROR * self._ranges())[is_near_a_bound].all())

    def _ranges(self) -> Floats:
        return self._upper - self._lower

    def _slopes(self, rows: Rows | slice = slice(None)) -> Floats:
        """Each row's slope on its side, and 0 in the basis."""
        return self.high[rows] * (self.sides[rows] > 0) + self.low[rows] * (self.sides[rows] < 0)

    def _violations(self) -> Floats:
        """How far each basis multiplier is outside its bounds; negative if it is inside."""
        return np.maximum(self.multipliers - self._upper, self._lower - self.multipliers)

    def _settle(self) -> None:
        """Moves to the vertex of the basis, so that its rows have zero residuals."""
        rows = self.basis.rows
        heights = np.where(rows >= 0, self.residuals[np.maximum(rows, 0)], 0.0)
        self.residuals = self.residuals - self.Z.times(self.basis.solve(heights))
        self.residuals[rows[rows >= 0]] = 0

    def _price_afresh(self) -> None:
        """Sets the multipliers and their errors from nothing. Refinement leaves only the rounding error of g."""
        rows, dual = self.basis.rows, self._slopes()
        self._sums = self.Z.careful_sums(dual)
        self.multipliers = -self.basis.loadings(self._sums)
        step = self.multipliers
        if (rows >= 0).all():
            for _ in range(1 + self._is_compensated):
                dual[rows] = self.multipliers
                if self._is_compensated:
                    imbalance = self.coordinates.accurate_sums(dual)
                else:
                    imbalance = self._sums + self.Z.sums_of_rows(rows, self.multipliers)
                step = self.basis.loadings(imbalance)
                self.multipliers = self.multipliers - step
        rounding = EPS * self.Z.sizes.sums(np.abs(dual))
        draws = np.random.default_rng(0).standard_normal((PROBES, self.Z.width))
        effects = np.abs([self.basis.loadings(rounding * draw) for draw in draws])
        self._errors_of_the_data = ERROR_MARGIN * effects.max(axis=0)
        self.errors = self._errors_of_the_data * (_GAIN_OF_COMPENSATION if self._is_compensated else 1)
        self.errors += ERROR_MARGIN * EPS * (np.abs(self.multipliers) + np.abs(step).max())
        self._lengths: Floats | None = None
        if not np.isfinite(self.multipliers + self.errors).all():
            raise BreakdownError

    def _edge_lengths(self) -> Floats:
        """For steepest-edge pricing: the norm of each edge's rates times high - low, by random projections."""
        if self._lengths is None:
            draws = np.random.default_rng(0).standard_normal((PROBES, self.Z.height)) * (self.high - self.low)
            self._lengths = np.linalg.norm([self.basis.loadings(self.Z.sums(draw)) for draw in draws], axis=0) + TINY
        return self._lengths

    def _step(self, slots: Rows) -> None:
        """One step, along the steepest edge of those slots. Empty slots come first."""
        rows, violations = self.basis.rows, self._violations()
        if (rows[slots] < 0).any():
            slots = slots[rows[slots] < 0]
        slot = int(slots[np.argmax(violations[slots] / self._edge_lengths()[slots]) if len(slots) > 1 else 0])
        side = 1.0 if 2 * self.multipliers[slot] > self._lower[slot] + self._upper[slot] else -1.0
        heights = np.zeros(len(rows))
        heights[slot] = -side
        edge = self.basis.solve(heights)
        rates = self.Z.times(edge)
        # Stopping just short of the fall keeps rounding from carrying the step along a flat stretch.
        fall = violations[slot] - self.errors[slot] / 2
        passed = self._search(rates, fall, _NO_RATE * np.abs(edge).max())
        if not len(passed) and rows[slot] < 0:
            # Fallback: a flat edge is searched the other way.
            rates = -rates
            passed = self._search(rates, 0.0, _NO_RATE * np.abs(edge).max())
        if not len(passed):
            raise BreakdownError
        self._exchange(slot, side, passed, rates)

    def _exchange(self, slot: int, side: float, passed: Rows, rates: Floats) -> None:
        """The last of the rows passed takes the slot. Its old row leaves the fit to that side."""
        entering, leaving = passed[-1], self.basis.rows[slot]
        self.residuals -= max(self.residuals[entering] / rates[entering], 0.0) * rates
        changed = passed if leaving < 0 else np.append(passed, leaving)
        before = self._slopes(changed)
        self.sides[passed] *= -1
        self.sides[entering] = self.residuals[entering] = 0
        self.sides[changed[len(passed) :]] = side
        self.basis.exchange(slot, entering)
        self._lower[slot], self._upper[slot] = self.low[entering], self.high[entering]
        self.steps += 1
        if self._is_compensated:
            self._price_afresh()
            return
        self._sums += self.Z.sums_of_rows(changed, self._slopes(changed) - before)
        self.multipliers = -self.basis.loadings(self._sums)
        # These multipliers are not refined. If their wider errors hide a step, the next fresh ones show it.
        self.errors = np.maximum(self.errors, _UNREFINED * np.abs(self.multipliers).max())

    def _search(self, rates: Floats, fall: float, least_rate: float) -> Rows:
        """The ratio test: the rows that are crossed, in order, until the slope has risen by `fall`."""
        ahead = np.flatnonzero(self.sides * rates > least_rate)
        distances, count = self.residuals[ahead] / rates[ahead], _FIRST_KINKS
        while True:
            nearest = np.argpartition(distances, count)[:count] if count < len(ahead) else np.arange(len(ahead))
            met = ahead[nearest[np.argsort(distances[nearest])]]
            last = np.searchsorted(np.cumsum(np.abs(rates[met]) * (self.high[met] - self.low[met])), fall)
            if last < len(met) or count >= len(ahead):
                return met[: last + 1]
            count *= _FIRST_KINKS
