"""Confidence intervals by inverting the rank-score test (Gutenbrunner and others, 1993; Koenker, 2005, 3.5.5).

Let g(e) be the least loss among the fits whose coefficient is e. It is convex and piecewise linear, and its slope is
the test's statistic for that e, up to a constant. So the interval ends where the slope reaches the cutoff, which is at
the minimum of g(e) - cutoff e: the same program, with a linear term.

The slope jumps at each kink of g. Koenker (1994) interpolates: each kink is given the slope beyond it, and the limit
lies between the kink where the slope passes the cutoff and the vertex before it.
"""

import math

import numpy as np

from ..._base.inputs import Floats
from ..._base.matrices import Matrix, is_sparse
from ..._solver import Program, Vertex, solve_if_bounded, unit_of
from .estimates import Estimate, lengths_of
from .noise import noise_floors
from .sample import Sample

# Rates and multipliers that differ by less than this share are equal. It is far above their rounding.
_TIE = 1e-9
# On so few rows the statistic is a binomial count, far from normal. Its cutoff may miss this many times too often.
_FEW_ROWS, _EXCESS_OF_MISSES = 10, 1.5
# A cutoff clears one of the count's values by this factor, since the other rows shift that value a little.
_CLEARANCE = 1.1


class Inverted(Estimate):
    """The values that the rank test does not reject."""

    has_errors = False

    def __init__(self, sample: Sample, interpolate: bool) -> None:
        self._sample, self._interpolate, self.freedom = sample, interpolate, sample.n - sample.rank
        self.coef = sample.coef

    def intervals(self, combinations: Matrix, level: float) -> Floats:
        rows: Matrix = np.eye(len(self._sample.coef))[combinations] if combinations.ndim == 1 else combinations
        rows = rows.toarray() if is_sparse(rows) else rows
        limits = np.reshape([rank_interval(self._sample, row, level, self._interpolate) for row in rows], (-1, 2))
        floors = np.abs(rows) @ noise_floors(self._sample)
        return np.where(np.abs(limits) <= floors[:, None], 0.0, limits)


def rank_interval(sample: Sample, combination: Floats, level: float, interpolate: bool) -> tuple[float, float]:
    """For that combination of the coefficients. A limit is infinite if the test rejects nothing on its side."""
    from scipy.special import stdtrit

    estimate = float(combination @ sample.solution.coef)
    gradient = combination @ sample.to_coef
    (length,) = lengths_of(gradient[None])
    if not length > 0:  # zero, or NaN for a row with a gap
        return estimate, estimate
    cutoff = float(stdtrit(sample.n - sample.rank, (1 + level) / 2))
    if not interpolate:
        cutoff = max(cutoff, _cutoff_on_few_rows(sample.coordinates.Z @ (gradient / length), sample.tau, level))
    rows, counts = sample.distinct_rows  # copies of a row meet the fit together, so they make one kink
    target = (sample.residuals * sample.weights)[rows]
    unit = unit_of(target)
    program = Program(sample.coordinates.Z[rows], False, target / unit, counts, 2 * sample.tau - 2, 2 * sample.tau)
    # In these coordinates a row's score, half its multiplier, has the variance tau (1 - tau).
    slope = cutoff * 2 * math.sqrt(sample.tau * (1 - sample.tau))
    down, up = (_reach(program, sign * gradient / length, slope, interpolate) * unit * length for sign in (-1, 1))
    return estimate - down, estimate + up


def _cutoff_on_few_rows(loadings: Floats, tau: float, level: float) -> float:
    """From the binomial distribution, if few rows carry the statistic; otherwise 0. The loadings have length 1.

    All four rows of a rare category lie on one side of their median once in eight samples. So no finite interval for
    it covers 95% of the time, though the normal cutoff gives one.
    """
    count = round(1 / np.sum(loadings**4))
    if count > _FEW_ROWS:
        return 0.0
    below = np.arange(count + 1)
    chances = np.array([math.comb(count, j) for j in range(count + 1)]) * tau**below * (1 - tau) ** (count - below)
    values = np.abs(below - count * tau) / math.sqrt(count * tau * (1 - tau))
    allowed = _EXCESS_OF_MISSES * (1 - level)
    return _CLEARANCE * float(min(value for value in values if chances[values > value + _TIE].sum() <= allowed))


def _reach(program: Program, direction: Floats, slope: float, interpolate: bool) -> float:
    """How far the interval goes from the estimate, along the direction."""
    program.linear_term = slope * direction
    vertex = solve_if_bounded(program)
    if vertex is None:  # g never gets so steep
        return math.inf
    reach = float(direction @ vertex.coef)
    if interpolate:
        reach -= _way_back(program, vertex, direction, slope)
    return max(reach, 0.0)


def _way_back(program: Program, vertex: Vertex, direction: Floats, slope: float) -> float:
    """From the kink at which g's slope passes that value, to the interpolated limit."""
    edges = np.linalg.inv(program.X[vertex.basis])
    # The basis stays optimal as the slope changes, until one of its multipliers reaches a bound.
    rates = -direction @ edges
    slots = np.flatnonzero(np.abs(rates) > _TIE * np.abs(rates).max())
    bounds = np.outer([program.low, program.high], program.row_weights()[vertex.basis[slots]])
    to_bounds = (bounds - vertex.basis_dual[slots]) / rates[slots]
    falls, rise = -to_bounds.min(axis=0), to_bounds.max(axis=0).min()
    if falls.min() >= slope or not falls.min() + rise > 0:  # this kink is the estimate's own, or has no jump
        return 0.0
    # The row whose multiplier gets there first leaves the fit on the way to the vertex before. If several do, the
    # fits on the way are not unique, and the nearest vertex gives the widest interval.
    distances = []
    for slot in slots[falls <= falls.min() + _TIE * slope]:
        edge = edges[:, slot] * np.sign(rates[slot])
        approach = vertex.sides * (program.X @ edge)
        is_ahead = approach > _TIE * np.abs(approach).max()
        steps = np.abs(vertex.residuals[is_ahead]) / approach[is_ahead]
        distances.append(abs(rates[slot]) * steps.min() if is_ahead.any() else math.inf)
    return min(*distances, direction @ vertex.coef) * rise / (falls.min() + rise)
