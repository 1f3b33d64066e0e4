"""Nonlinear L1, quantile and minimax fits: each step is the linear fit within a trust region (Madsen, 1975).

The region is first a box in scaled coefficients, which is safe far from the optimum. The fit is then finished in a box
in orthonormal coordinates, since only there does a small slope mean that the objective is level.
"""

import abc
import contextlib
from collections.abc import Iterator

import numpy as np

from ..._base.errors import ConvergenceError
from ..._base.inputs import Floats
from ..._solver import Program, Solution, solve_l1, solve_minimax_within
from .differences import size_of
from .model import STATIONARY, Linearised, Model

# A vertex is reached in tens of steps. Where fewer rows than coefficients are on the fit, it takes hundreds.
_MOST_STEPS = 300
# The usual rules: a step that gains this share of its promise is taken; below the next the region shrinks, and above
# the last it grows. It then becomes these multiples of the step.
_TAKEN, _POOR, _GOOD = 1e-3, 0.25, 0.75
_SHRUNK, _GROWN = 0.25, 2.5
# In a curved valley a step is aimed off by as much as the linear model missed, up to this often, and for as long as
# that closes this share of the gap to its promise.
_MOST_CORRECTIONS, _USEFUL_CORRECTION = 20, 0.3
# A promise below this share of the objective, or a region below this share of the residuals, is lost in rounding.
_LEAST_PROMISE, _LEAST_RADIUS = 1e-15, 1e-12
# The slope is measured over this share of the residuals: past the rounding, and before the curvature matters.
PROBE = 1e-3
# Few rows decide a minimax fit, so many directions are flat. This slope, far below level, keeps a step off them.
_COST_OF_MOVING = STATIONARY / 100
# Neighbouring optima lie within the coefficients' uncertainty, which moves the fit by about this share of the
# residuals when the rows are few. With many rows the kinks are too close together to make separate optima.
_HOP, _MOST_ROWS_FOR_HOPS, _MOST_CUTS_OF_A_HOP = 0.5, 2000, 3
# The residuals' scale is never taken to be below this many times their noise, so that the probe stays above it.
_LEAST_SCALE = 1e4


class Region:
    """Steps z with |z| <= radius in each coordinate, within the bounds. The scaled step is `axes` z."""

    def __init__(self, here: Linearised, is_orthonormal: bool) -> None:
        self.here, self.is_orthonormal, width = here, is_orthonormal, len(here.coef)
        self.axes = here.whitening() if is_orthonormal else np.eye(width)
        self.design = here.jacobian @ self.axes
        self.scale = float(np.quantile(np.abs(here.residuals), 0.75)) + _LEAST_SCALE * here.noise

    def limits(self, radius: float) -> tuple[Floats, Floats, Floats]:
        """Rows of length 1, with the least and the greatest value of each times z."""
        here, width, lengths = self.here, len(self.axes), np.linalg.norm(self.axes, axis=1)
        low, high = ((bound - here.coef) * here.sizes / lengths for bound in (here.model.lower, here.model.upper))
        farthest = radius * np.sqrt(width)
        is_near = np.minimum(-low, high) < farthest
        rows = np.vstack([np.eye(width), (self.axes / lengths[:, None])[is_near]])
        box = np.full(width, radius)
        return (
            rows,
            np.append(-box, np.maximum(low, -farthest)[is_near]),
            np.append(box, np.minimum(high, farthest)[is_near]),
        )

    def projection(self, residuals: Floats) -> Floats:
        """The step that fits them by least squares. In scaled coefficients that could go anywhere, so it is zero."""
        return residuals @ self.design / len(residuals) * self.is_orthonormal

    def moved(self, step: Floats) -> Floats:
        return self.here.moved(self.axes @ step)


class CurveLoss(abc.ABC):
    title: str

    @abc.abstractmethod
    def value(self, residuals: Floats) -> float: ...

    @abc.abstractmethod
    def rows_that_count(self, rows: int) -> int:
        """How many rows' slopes and noise add up in it."""

    @abc.abstractmethod
    def step(self, region: Region, radius: float, residuals: Floats) -> Floats:
        """The best within the region, if the residuals were those."""

    def gain(self, before: Floats, after: Floats) -> float:
        return self.value(before) - self.value(after)


class QuantileLoss(CurveLoss):
    title = "L1"

    def __init__(self, tau: float = 0.5) -> None:
        self.low, self.high = 2 * tau - 2, 2 * tau

    def _terms(self, residuals: Floats) -> Floats:
        return np.maximum(self.low * residuals, self.high * residuals)

    def value(self, residuals: Floats) -> float:
        return float(self._terms(residuals).sum())

    def rows_that_count(self, rows: int) -> int:
        return rows

    def gain(self, before: Floats, after: Floats) -> float:
        """Summed row by row, so that a huge outlier does not drown it."""
        return float((self._terms(before) - self._terms(after)).sum())

    def solve(self, region: Region, radius: float, residuals: Floats) -> Solution:
        rows, least, greatest = region.limits(radius)
        # Four heavy rows for each limit cost |a z - least| + |a z - greatest|, which is constant between the two.
        design = np.vstack([region.design, rows, -rows, rows, -rows])
        y = np.concatenate([residuals, least, -least, greatest, -greatest])
        weights = np.repeat([1.0, len(residuals) * len(rows)], [len(residuals), 4 * len(rows)])
        return solve_l1(Program(design, False, y, weights, self.low, self.high))

    def step(self, region: Region, radius: float, residuals: Floats) -> Floats:
        return self.solve(region, radius, residuals).coef


class LargestResidual(CurveLoss):
    title = "minimax"

    def value(self, residuals: Floats) -> float:
        return float(np.abs(residuals).max())

    def rows_that_count(self, rows: int) -> int:
        return 1

    def step(self, region: Region, radius: float, residuals: Floats) -> Floats:
        return solve_minimax_within(region.design, residuals, *region.limits(radius), _COST_OF_MOVING)


def descend(model: Model, start: Floats, loss: CurveLoss, is_near: bool) -> tuple[Linearised, int]:
    """To a point at which the objective is level. From near an optimum, the first stage is left out."""
    here, first_steps = Linearised(model, start), 0
    if not is_near:
        here, first_steps = _descend(here, loss, is_orthonormal=False)
    here, last_steps = _descend(here, loss, is_orthonormal=True)
    if not _is_level(Region(here, is_orthonormal=True), loss):
        raise model.failure(here.coef, loss.title)
    return here, first_steps + last_steps


def neighbouring_starts(here: Linearised) -> Iterator[Floats]:
    """One to each side along each orthonormal axis, from which to look for a better optimum."""
    region = Region(here, is_orthonormal=True)
    if len(here.residuals) > _MOST_ROWS_FOR_HOPS or np.abs(here.residuals).max() <= _LEAST_SCALE * here.noise:
        return
    axes = np.eye(len(here.coef)) * (_HOP * region.scale)
    for step in (*axes, *-axes):
        # A hop that would leave a curved valley is shortened until it does not.
        for _ in range(_MOST_CUTS_OF_A_HOP):
            missed = here.model.residuals(region.moved(step)) - (here.residuals - region.design @ step)
            if size_of(missed) <= _HOP * region.scale:
                yield region.moved(step)
                break
            step = step * _SHRUNK


def _descend(here: Linearised, loss: CurveLoss, is_orthonormal: bool) -> tuple[Linearised, int]:
    region = Region(here, is_orthonormal)
    radius = region.scale
    for count in range(_MOST_STEPS):
        residuals = region.here.residuals
        step = loss.step(region, radius, residuals)
        promised, length = loss.gain(residuals, residuals - region.design @ step), float(np.abs(step).max())
        if promised <= _LEAST_PROMISE * loss.value(residuals) or radius < _LEAST_RADIUS * region.scale:
            return region.here, count
        trial, gained = _corrected(region, loss, radius, step, promised)
        is_taken = False
        if gained > _TAKEN * promised:
            with contextlib.suppress(ConvergenceError):  # its derivatives may be NaN
                region, is_taken = Region(Linearised(here.model, trial), is_orthonormal), True
        if not is_taken or gained < _POOR * promised:
            radius = _SHRUNK * length
        elif gained > _GOOD * promised:
            radius = max(radius, _GROWN * length)
    return region.here, _MOST_STEPS


def _corrected(region: Region, loss: CurveLoss, radius: float, step: Floats, promised: float) -> tuple[Floats, float]:
    """The point that the step leads to, and what it gains.

    Of what the linear model missed, the part that the coefficients can make up is added to the step, outside the
    region. The step is then chosen again with the rest in view.
    """
    here, best, most = region.here, region.here.coef, -np.inf
    offset = np.zeros(len(step))
    for _ in range(_MOST_CORRECTIONS + 1):
        trial = region.moved(step + offset)
        residuals = here.model.residuals(trial)
        gained = loss.gain(here.residuals, residuals)
        if not gained > most:
            break
        is_closing_in = gained - most >= _USEFUL_CORRECTION * (promised - most)
        is_hopeless = -gained * _TAKEN > loss.value(here.residuals)
        best, most = trial, gained
        if gained >= _GOOD * promised or is_hopeless or not is_closing_in:
            break
        missed = residuals - (here.residuals - region.design @ step)
        made_up = region.projection(missed)
        offset += made_up
        step = loss.step(region, radius, here.residuals + missed - region.design @ made_up)
    return best, most


def _is_level(region: Region, loss: CurveLoss) -> bool:
    here, radius = region.here, PROBE * region.scale
    gain = loss.gain(here.residuals, here.residuals - region.design @ loss.step(region, radius, here.residuals))
    allowed = loss.rows_that_count(len(here.residuals)) * (here.level_slope * radius + here.noise)
    return gain <= allowed + 10 * _LEAST_PROMISE * loss.value(here.residuals)
