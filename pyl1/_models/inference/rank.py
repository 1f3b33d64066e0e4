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
from ..._solver import Program, Vertex, solve_if_bounded, unit_of
from .sample import Sample, lengths_of

# Rates and multipliers that differ by less than this share are equal. It is far above their rounding.
_TIE = 1e-9


def rank_interval(sample: Sample, combination: Floats, cutoff: float, interpolate: bool) -> tuple[float, float]:
    """For that combination of the coefficients. A limit is infinite if the test rejects nothing on its side."""
    estimate = float(combination @ sample.solution.coef)
    gradient = combination @ sample.to_coef
    (length,) = lengths_of(gradient[None])
    if not length > 0:  # zero, or NaN for a row with a gap
        return estimate, estimate
    rows, counts = sample.distinct_rows  # copies of a row meet the fit together, so they make one kink
    target = (sample.residuals * sample.weights)[rows]
    unit = unit_of(target)
    program = Program(sample.coordinates.Z[rows], False, target / unit, counts, 2 * sample.tau - 2, 2 * sample.tau)
    # In these coordinates a row's score, half its multiplier, has the variance tau (1 - tau).
    slope = cutoff * 2 * math.sqrt(sample.tau * (1 - sample.tau))
    down, up = (_reach(program, sign * gradient / length, slope, interpolate) * unit * length for sign in (-1, 1))
    return estimate - down, estimate + up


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
