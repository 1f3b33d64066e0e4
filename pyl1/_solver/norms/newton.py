"""Newton's method for sum(w |r|^p), in orthonormal coordinates Z.

Each step solves Z' diag(h) Z s = Z'g, where g and h are each row's first and second derivative. Below p = 2, h is
infinite at r = 0, so the objective is smoothed to sum(w (r^2 + c^2)^(p/2)) (Ekblom, 1973). Above p = 1.25, a c at the
level of rounding is enough. At or below, c falls by stages, and each stage starts from the last one's optimum,
extrapolated along c. None of the stopping rules here is trusted: `least_power.py` checks the duality gap.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..._base.inputs import Floats
from ..linalg.precision import EPS, TINY
from ..linalg.subspaces import null_space

DEFAULT_EPS = 100 * EPS
"""IMSL's default tolerance."""

# IMSL's choice of the p at and below which Ekblom's stages are needed.
_EKBLOM_LIMIT = 1.25
# Chosen: each stage has a tenth of the last one's c, which therefore falls by nine tenths.
_NEXT_SMOOTHING = 0.1
_FALL_OF_SMOOTHING = 0.9
# Chosen: a stage stops at steps below this fraction of its c, since the next one moves on. The last must come closer.
_STAGE_TOLERANCE = 0.1
_LAST_STAGE_TOLERANCE = 1e-3
# Chosen: below this tolerance one short step may be chance, so two in a row are needed.
_TIGHT_TOLERANCE = 0.01
# Chosen: a step is lost in rounding if its Newton decrement is below this fraction of the objective, and has stopped
# halving. So many such steps in a row end the descent.
_LOST_GAIN = 1e-15
_MOST_LOST_STEPS = 5
# Limit: a stage takes some ten steps.
_MOST_STEPS = 300

# Chosen: a step is taken if the objective's slope at its end is below this fraction of the rate at which it fell at
# the start (one side of Wolfe's curvature condition).
_OVERSHOOT = 0.3
# Limits: otherwise it is cut to the secant's zero, but to between these fractions of itself, and at most so often.
_SHORTEST_CUT = 0.1
_LONGEST_CUT = 0.9
_MOST_CUTS = 40
# Chosen: an objective may seem to rise by its own relative rounding error. That is the first of these for a sum, and p
# times the second where its terms are p-th powers.
_ROUNDING_OF_A_SUM = 8 * EPS
_ROUNDING_OF_POWERS = 64 * EPS

# Derived: with a smaller reciprocal condition number the Hessian keeps under seven digits. Its square root,
# diag(sqrt h) Z, is then factorised instead.
_WELL_CONDITIONED = 1e-9
# Chosen: floors on that root's singular values, as fractions of the greatest. The first, for p > 2, also damps steps
# along directions that only small residuals feel; those are settled afterwards. The second is only a guard.
_DAMPED = 1e-7
_UNDAMPED = 1e-14
# Its square stays above underflow.
_LEAST_SINGULAR_VALUE = 1e-150
# Derived: a row is light if its h is below this fraction of the greatest, since it then keeps half its digits at most.
_LIGHT_ROW = 1e-8
# Chosen: a unit direction moves a row if it does so by this fraction of the row's length, which is well above rounding.
_MOVES_A_ROW = 1e-9
# Derived: each step of refinement gains some 15 digits, and compensated residuals have some 30.
_REFINEMENTS = 3

Solve = Callable[[Floats], Floats]


class _Local(NamedTuple):
    """The objective at a point, and each row's g and h. Both are divided by p."""

    value: float
    slopes: Floats
    curvature: Floats


class Descent:
    """Minimises over r = residuals - Z step. `dual` is the last Newton step's estimate of the multipliers."""

    def __init__(self, Z: Floats, residuals: Floats, weights: Floats) -> None:
        self.Z, self.weights, self.iterations = Z, weights, 1
        self.residuals, self.step, self.dual = residuals, np.zeros(Z.shape[1]), np.zeros_like(residuals)
        self._unit = 1.0
        """Residuals are divided by this before their powers are taken, so that none overflows."""

    def rebase(self, residuals: Floats) -> None:
        """Counts `step` from new coefficients, which have these residuals.

        They are the present point rounded to doubles, so it then steps from there back to the present point.
        """
        wanted, self.residuals, self.step = self.residuals, residuals, np.zeros(self.Z.shape[1])
        for _ in range(_REFINEMENTS):
            direction = (self.residuals - wanted) @ self.Z
            self._move(direction, self.Z @ direction)

    def minimise(self, p: float, scale: float, eps: float) -> None:
        if p <= _EKBLOM_LIMIT:
            self._follow_ekbloms_stages(p, scale, eps)
        elif p <= 2:
            self._newton(p, DEFAULT_EPS * scale, scale, eps)
        else:
            # Newton's steps are short when p is high and the start is far off, so p is doubled by stages.
            for halvings in range(int(math.log2(p)) - 1, 0, -1):
                self._newton(p / 2**halvings, 0.0, scale, _STAGE_TOLERANCE * 2**halvings / p)
            self._newton(p, 0.0, scale, eps)
            self._settle_light_rows(p, eps)

    def _follow_ekbloms_stages(self, p: float, scale: float, eps: float) -> None:
        c = scale
        while c > max(eps, DEFAULT_EPS) * scale:
            solve = self._newton(p, c, c, _STAGE_TOLERANCE)
            direction = -_FALL_OF_SMOOTHING * c * solve(self._change_of_slopes_with_c(p, c) @ self.Z)
            c = _NEXT_SMOOTHING * c
            here, there = (self._local(r, p, c).value for r in (self.residuals, self.residuals - self.Z @ direction))
            if there <= here * (1 + _ROUNDING_OF_A_SUM):
                self._move(direction, self.Z @ direction)
        self._newton(p, c, c, _LAST_STAGE_TOLERANCE)

    def _change_of_slopes_with_c(self, p: float, c: float) -> Floats:
        """The derivative of each g with respect to c, from which the optimum is extrapolated to the next stage."""
        smoothed = np.hypot(self.residuals, c)
        u = self.residuals / smoothed
        return (p - 2) * self.weights * u * (smoothed / self._unit) ** (p - 2) * np.sqrt(1 - u * u)

    def _local(self, residuals: Floats, p: float, c: float) -> _Local:
        u, smoothing = residuals / self._unit, (c / self._unit) ** 2 + TINY
        squares = u * u + smoothing
        factor = self.weights * squares ** (p / 2 - 1)
        return _Local(float(factor @ squares), factor * u, factor * (p - 1 + (2 - p) * smoothing / squares))

    def _newton(self, p: float, c: float, scale: float, eps: float) -> Solve:
        """One stage. It returns the last step's solver for the Hessian.

        It ends when steps change no residual by `eps` times its size or the scale, or when they are lost in rounding.
        """
        self._unit = max(float(np.abs(self.residuals).max()), c) or 1.0
        here = self._local(self.residuals, p, c)
        short_steps_needed = 2 if eps < _TIGHT_TOLERANCE else 1
        least_gain, short_steps, lost_steps = math.inf, 0, 0
        for _ in range(_MOST_STEPS):
            self.iterations += 1
            solve = _hessian_solver(self.Z, here.curvature, _DAMPED if p > 2 else _UNDAMPED)
            direction = solve(here.slopes @ self.Z)
            rates = self.Z @ direction
            self.dual, gain = here.slopes - here.curvature * rates, float(here.slopes @ rates)
            direction, rates = direction * self._unit, rates * self._unit
            found = self._search_line(here, rates, gain, p, c) if gain > 0 else None
            if found is None:
                break
            length, here = found
            self._move(length * direction, length * rates)

            is_short = (np.abs(rates) <= eps * np.maximum(np.abs(self.residuals), scale)).all()
            is_lost = least_gain / 2 < gain < _LOST_GAIN * here.value
            short_steps = short_steps + 1 if is_short else 0
            lost_steps = lost_steps + 1 if is_lost else 0
            least_gain = min(least_gain, gain)
            if short_steps == short_steps_needed or lost_steps == _MOST_LOST_STEPS:
                break
        return solve

    def _search_line(self, here: _Local, rates: Floats, gain: float, p: float, c: float) -> tuple[float, _Local] | None:
        """The fraction of Newton's step to take, and the objective there. `gain` is its rate of fall at the start."""
        length = 1.0
        for _ in range(_MOST_CUTS):
            there = self._local(self.residuals - length * rates, p, c)
            # Near the optimum the objective's change is lost in rounding, but its slope still tells.
            rise = -float(there.slopes @ rates) / self._unit
            if rise <= _OVERSHOOT * gain and there.value <= here.value * (1 + _ROUNDING_OF_POWERS * p):
                return length, there
            secant = gain / (gain + rise) if 0 < rise < math.inf else 0.0
            length *= min(max(secant, _SHORTEST_CUT), _LONGEST_CUT)
        return None

    def _move(self, direction: Floats, rates: Floats) -> None:
        self.step, self.residuals = self.step + direction, self.residuals - rates

    def _settle_light_rows(self, p: float, eps: float) -> None:
        """Fits again in the directions that move only small residuals. At high p the large ones drown those."""
        lengths = np.linalg.norm(self.Z, axis=1) + TINY
        curvature = self._local(self.residuals, p, 0.0).curvature
        is_heavy = curvature > _LIGHT_ROW * curvature.max()
        free = null_space(self.Z[is_heavy] / lengths[is_heavy, None], _MOVES_A_ROW)
        rates = self.Z @ free
        is_movable = (np.linalg.norm(rates, axis=1) > _MOVES_A_ROW * lengths) & ~is_heavy
        if free.size and self.residuals[is_movable].any():
            # Fallback: the small residuals of an Lp fit are fitted again.
            part = Descent(rates[is_movable], self.residuals[is_movable], self.weights[is_movable])
            part.minimise(p, float(np.abs(part.residuals).max()), eps)
            self._move(free @ part.step, rates @ part.step)
            self.iterations += part.iterations


def _hessian_solver(Z: Floats, curvature: Floats, least_ratio: float) -> Solve:
    """Solves with Z' diag(curvature) Z. If that is ill conditioned, its root's singular values have a floor."""
    weighted = Z * np.sqrt(curvature)[:, None]
    values, vectors = np.linalg.eigh(weighted.T @ weighted)
    if len(values) and not values[0] > _WELL_CONDITIONED * values[-1]:
        # Fallback: the Hessian's square root is factorised.
        _, roots, rows = np.linalg.svd(np.linalg.qr(weighted, mode="r"))
        values, vectors = np.maximum(roots, least_ratio * roots[0] + _LEAST_SINGULAR_VALUE) ** 2, rows.T
    return lambda gradient: vectors @ (gradient @ vectors / values)
