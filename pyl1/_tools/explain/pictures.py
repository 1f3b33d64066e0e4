"""The geometry of each iteration, worked out exactly and whatever the code made of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from ... import classic, mended
from ...exact._internal import IntegerTable, Scaled
from ..audit import Geometry

_CORNERS_EACH_SIDE = 12

Step = classic.Step | mended.Step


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


def partial_picture(geometry: Geometry, step: Step, columns: Sequence[int]) -> Iteration:
    """Of a step that moves only those columns' coefficients, and holds the others at zero."""
    if len(columns) == geometry.width:
        return picture(geometry, step)
    seen = picture(_SomeColumns(geometry.table, columns), step)
    moved = dict(zip(columns, seen.coef or (), strict=False))
    coef = seen.coef and [moved.get(j, 0.0) for j in range(geometry.width)]
    return replace(seen, coef=coef, edge=seen.edge and replace(seen.edge, axis=columns[seen.edge.axis]))


class _SomeColumns(Geometry):
    def __init__(self, table: IntegerTable, columns: Sequence[int]) -> None:
        self.table = IntegerTable([Scaled(table.design[:, j], table.denominators[j]) for j in columns], table.y)
        self.width, self._vertices = len(columns), {}


def as_float(value: Fraction) -> float:
    """Held within a range that a plot can scale."""
    return float(max(min(value, Fraction(10**300)), -Fraction(10**300)))


def _edge(geometry: Geometry, step: Step) -> Edge | None:
    direction = geometry.direction(step.pivots)
    axis = max(j for j, entry in enumerate(direction) if entry)
    direction = tuple(entry / direction[axis] for entry in direction)
    rates = geometry.table.products(direction)
    moving = np.flatnonzero(rates.numerators)
    if not len(moving):
        return None
    start = geometry.fit_through([*step.pivots, int(moving[0])])
    origin = [value - start[axis] * entry for value, entry in zip(start, direction, strict=True)]
    line = _BrokenLine(geometry.table.residuals(origin), rates)
    rows, lowest = line.rows, line.lowest
    chosen = rows.index(step.median) if step.median in rows else lowest
    around = range(-_CORNERS_EACH_SIDE, _CORNERS_EACH_SIDE + 1)
    kept = sorted({k + offset for k in (lowest, chosen) for offset in around if 0 <= k + offset < len(rows)})
    corners = [(as_float(line.place(k)), as_float(line.height(k)), rows[k] + 1) for k in kept]
    slopes = as_float(line.slope_before(kept[0])), as_float(line.slope_before(kept[-1] + 1))
    return Edge(axis, corners, kept.index(lowest), slopes)


class _BrokenLine:
    """The function sum |residual - t rate| of t. Its corners count from the left; each has a row whose rate is not 0.

    All rows are worked on in whole numbers, and fractions are made only for the few corners that are drawn.
    """

    def __init__(self, residuals: Scaled, rates: Scaled) -> None:
        self._residuals, self._rates = residuals, rates
        r, a = residuals.numerators, rates.numerators
        moving = np.flatnonzero(a)
        # Unequal ratios r / a differ by at least 1 / max(a)^2, so these whole numbers sort exactly as they do.
        keys = (r[moving] << 2 * np.abs(a).max().bit_length()) // a[moving]
        order = moving[np.argsort(keys, kind="stable")]
        self.rows: list[int] = order.tolist()
        # Left of every corner the function is height + t slope. Each corner turns one term's sign.
        sizes, signed = np.abs(a[order]), r[order] * np.sign(a[order])
        self._slopes = np.array([-sizes.sum(), *(2 * sizes)], dtype=object).cumsum()
        self._heights = np.array([signed.sum() + np.abs(r[a == 0]).sum(), *(-2 * signed)], dtype=object).cumsum()
        self.lowest = int(np.argmax(self._slopes[1:] >= 0))

    def place(self, corner: int) -> Fraction:
        (r, r_below), (a, a_below), row = self._residuals, self._rates, self.rows[corner]
        return Fraction(r[row] * a_below, a[row] * r_below)

    def slope_before(self, corner: int) -> Fraction:
        return Fraction(self._slopes[corner], self._rates.denominator)

    def height(self, corner: int) -> Fraction:
        at_zero = Fraction(self._heights[corner], self._residuals.denominator)
        return at_zero + self.place(corner) * self.slope_before(corner)
