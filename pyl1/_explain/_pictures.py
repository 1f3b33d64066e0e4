"""The geometry of each iteration, worked out exactly and whatever the published code made of it."""

from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import fmpq

from .._audit import Geometry
from ..classic import Step
from ..exact._rational import Vector, fraction, moved
from ..exact._table import Scaled

_CORNERS_EACH_SIDE = 12


@dataclass(frozen=True)
class Edge:
    """The objective over the fits through the pivots."""

    axis: int
    """The coefficient that it is plotted against: the last one that moves."""
    corners: list[tuple[float, float, int]]
    """Near the lowest: the coefficient, the objective and the row, from 1."""
    lowest: int
    """The place of the lowest corner in that list."""
    slopes: tuple[float, float]
    """Before the first corner and after the last."""


@dataclass(frozen=True)
class Iteration:
    pivots: list[int]
    median: int | None
    coef: list[float] | None
    """Of the fit through the pivots and the median; None if those rows do not determine one."""
    objective: float | None
    edge: Edge | None


def picture(geometry: Geometry, step: Step, with_edge: bool = True) -> Iteration:
    is_vertex = step.median is not None and geometry.are_independent(step.basis)
    coef = list(map(as_float, geometry.fit_through(step.basis))) if is_vertex else None
    objective = as_float(geometry.objective(step.basis)) if is_vertex else None
    edge = _edge(geometry, step) if with_edge and geometry.are_independent(step.pivots) else None
    return Iteration(
        [row + 1 for row in step.pivots], None if step.median is None else step.median + 1, coef, objective, edge
    )


def as_float(value: Fraction) -> float:
    """Held within a range that a plot can scale."""
    return float(max(min(value, Fraction(10**300)), -Fraction(10**300)))


def _floats(values: Vector) -> list[float]:
    return [as_float(fraction(value)) for value in values]


def _rationals(values: Scaled) -> Vector:
    return [fmpq(numerator, values.denominator) for numerator in values.numerators]


def _edge(geometry: Geometry, step: Step) -> Edge | None:
    direction = geometry.direction(step.pivots)
    axis = max(j for j, entry in enumerate(direction) if entry)
    direction = tuple(entry / direction[axis] for entry in direction)
    rates = _rationals(geometry.table.products(direction))
    moving = [row for row, rate in enumerate(rates) if rate]
    if not moving:
        return None
    start = geometry.fit_through([*step.pivots, moving[0]])
    origin = [value - start[axis] * entry for value, entry in zip(start, direction, strict=True)]
    residuals = _rationals(geometry.table.residuals(origin))
    kinks = sorted((residuals[row] / rates[row], row) for row in moving)
    slope = -sum(map(abs, rates))
    place, height = kinks[0][0], sum(map(abs, moved(residuals, -kinks[0][0], rates)))
    corners, slopes = [], [slope]
    for kink, row in kinks:
        place, height, slope = kink, height + slope * (kink - place), slope + 2 * abs(rates[row])
        corners.append((place, height, row))
        slopes.append(slope)
    lowest = int(np.argmax([after >= 0 for after in slopes[1:]]))
    chosen = next((k for k, corner in enumerate(corners) if corner[2] == step.median), lowest)
    first, last = max(min(lowest, chosen) - _CORNERS_EACH_SIDE, 0), max(lowest, chosen) + _CORNERS_EACH_SIDE + 1
    kept = [
        k for k in range(first, min(last, len(corners))) if min(abs(k - lowest), abs(k - chosen)) <= _CORNERS_EACH_SIDE
    ]
    near = [(as_float(fraction(corners[k][0])), as_float(fraction(corners[k][1])), corners[k][2] + 1) for k in kept]
    before, after = _floats([slopes[kept[0]], slopes[kept[-1] + 1]])
    return Edge(axis, near, kept.index(lowest), (before, after))
