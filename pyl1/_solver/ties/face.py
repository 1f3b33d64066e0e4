"""The search of the optimal face, by constraint generation.

A basis row is free if its multiplier is at a bound. A point of the face is given by its position t >= 0, where t[k] is
how far free row k has left the fit. Each other row limits t, since it may not cross the fit, but few of those limits
bind. So `pyl1.exact` is given the basis alone, and picks a position. If that takes any rows across the fit, a batch of
them joins, and it picks again. The set only grows, so this ends. And a point that is best under some of the limits, and
meets all, is best under all.

A test is written as `~(beyond <= error)` where a NaN, from an overflow, must count as crossing.
"""

from dataclasses import replace

import numpy as np
from flint import fmpq

from ..._base.inputs import Floats, Rows
from ..._base.progress import report_progress
from ...exact._internal import Face, Vector, face_at, matrix, moved, times
from ..linalg.exact_products import exact_matrix
from ..program import Program
from ..slow import announced
from ..solution import Solution
from .program import PerfectFitError, as_floats, distinct_rows
from .vertex import TiedVertex, optimal_vertex

# For speed: a batch has up to so many rows for each column, or as many as the set has already.
_ROWS_OF_A_COLUMN = 4
# Chosen: each residual and fitted value that is returned has at least nine right digits, even where its terms cancel.
_RELATIVE_ERROR = 2.0**-30

_SLOW = "this fit has ties, which are being settled in exact arithmetic; with so many rows or columns that is slow"


@announced(_SLOW)
def is_unique(program: Program, solution: Solution) -> bool:
    """For an L1, quantile or minimax fit of independent columns."""
    try:
        return _is_only_optimum(optimal_vertex(program, solution))
    except PerfectFitError:  # every residual is zero, and independent columns leave one way to do that
        return True


@announced(_SLOW)
def revise(program: Program, solution: Solution) -> Solution:
    """RLSAD, for independent columns, from an L1 fit. Its `basis` keeps only the rows that are still on the fit."""
    vertex = optimal_vertex(program, solution)
    is_only_optimum = _is_only_optimum(vertex)
    coef = vertex.coef if is_only_optimum else _least_squares_optimum(vertex)
    residuals = vertex.program.residuals(coef, _RELATIVE_ERROR)
    basis = vertex.basis[np.abs(residuals[vertex.basis]) <= vertex.residual_errors(vertex.basis)]
    residuals[basis] = 0
    return replace(
        solution,
        coef=as_floats(coef),
        fitted=vertex.program.products([*coef, fmpq(0)], _RELATIVE_ERROR),
        residuals=residuals,
        basis=basis,
        dual=vertex.dual,
        unique=is_only_optimum,
    )


def _is_only_optimum(vertex: TiedVertex) -> bool:
    """Looks for a way out of the vertex, within the face. A short move can cross only rows that are on the fit."""
    if not vertex.sides[vertex.basis].any():
        return True
    rows = np.flatnonzero((vertex.residuals == 0) & (vertex.sides != 0))
    if np.isin(rows, vertex.basis).all():  # no row stands in the way of a free edge
        return False
    rows = rows[distinct_rows(np.column_stack([vertex.program.float_rows(rows), vertex.sides[rows]]))[0]]
    near = _NearRows(vertex)
    while (position := near.face.way_out()) is not None:
        step = moved(near.face.point(position), -1, vertex.coef)
        # A residual falls by as much as the fitted value rises.
        beyond = vertex.sides[rows] * vertex.program.products([*step, fmpq(0)], rows=rows)
        if not near.admit(rows[~(beyond <= near.rounding_of_move(rows, position))], step):
            return False
    return True


def _least_squares_optimum(vertex: TiedVertex) -> Vector:
    """The coefficients of the optimum that has the least sum of squares."""
    near, gram = _NearRows(vertex), vertex.program.table.gram()
    while True:
        coef = near.face.point(position := near.face.least_squares(gram))
        beyond = -vertex.sides * vertex.program.residuals(coef)
        rows = np.flatnonzero(beyond > 0)
        is_crossed = ~(beyond[rows] <= near.rounding_of_move(rows, position) + vertex.residual_errors(rows))
        if not near.admit(rows[is_crossed], moved(coef, -1, vertex.coef)):
            return coef


class _NearRows:
    """The rows whose limits are in `face` so far. The basis comes first."""

    def __init__(self, vertex: TiedVertex) -> None:
        self._vertex, self._rows = vertex, vertex.basis
        self.face = self._face()

    def rounding_of_move(self, rows: Rows, position: Vector) -> Floats:
        """How far the errors of a computed design may carry those rows, on the way to that position in the face."""
        vertex = self._vertex
        if not vertex.has_computed_design:
            return np.zeros(len(rows))
        return vertex.rate_errors(rows)[:, vertex.sides[vertex.basis] != 0] @ as_floats(position)

    def admit(self, crossed: Rows, step: Vector) -> bool:
        """Adds a batch of the rows that this step crosses, from the nearest on. False if none of them is new."""
        vertex, crossed = self._vertex, crossed[~np.isin(crossed, self._rows)]
        if not len(crossed):
            return False
        rates = vertex.program.float_rows(crossed)[:, :-1] @ as_floats(step)
        order = np.argsort(np.abs(vertex.residuals[crossed] / rates), kind="stable")
        # Rows that move at one rate mostly have one x, and then only the nearest can bind.
        firsts = np.sort(np.unique(rates[order], return_index=True)[1])
        count = max(_ROWS_OF_A_COLUMN * len(vertex.basis), len(self._rows))
        self._rows = np.concatenate([self._rows, crossed[order[firsts[:count]]]])
        self.face = self._face()
        return True

    def _face(self) -> Face:
        report_progress(0.0)
        vertex, rows = self._vertex, self._rows
        table = vertex.program.rows(rows)
        residuals = times(matrix(table, len(vertex.coef) + 1), [-value for value in vertex.coef] + [fmpq(1)])
        slack = [value if is_off else fmpq(0) for value, is_off in zip(residuals, vertex.residuals[rows], strict=True)]
        leeway = exact_matrix(vertex.rate_errors(rows)).tolist() if vertex.has_computed_design else None
        design, basis = [row[:-1] for row in table], range(len(vertex.basis))
        return face_at(design, basis, vertex.coef, slack, vertex.sides[rows].tolist(), leeway)
