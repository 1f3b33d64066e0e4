"""The search of the optimal face, by constraint generation.

Each row limits the face, since it may not cross the fit. Few of those limits bind. So `pyl1.exact` is given the basis
alone, and picks a point. If that point takes any rows across the fit, the first of them join, and it picks again. The
set only grows, so this ends; and a point that is best under some of the limits, and meets all, is best under all.
"""

from dataclasses import replace

import numpy as np
from flint import fmpq

from ..._base.inputs import Floats
from ...exact._internal import Face, Vector, face_at, moved, rational_dot
from ..linalg.exact_products import exact_matrix
from ..program import Program
from ..solution import Solution
from .program import PerfectFitError, as_floats
from .vertex import TiedVertex, optimal_vertex

# Chosen: at least so many rows for each column may join in a round. Fewer would mean more passes over the data.
_ROWS_OF_A_COLUMN = 4
# Chosen: each residual and fitted value that is returned has at least nine right digits, even where its terms cancel.
_RELATIVE_ERROR = 2.0**-30


def is_unique(program: Program, solution: Solution) -> bool:
    """For an L1, quantile or minimax fit of independent columns."""
    try:
        return _is_only_optimum(optimal_vertex(program, solution))
    except PerfectFitError:
        return True


def revise(program: Program, solution: Solution) -> Solution:
    """RLSAD, for independent columns. `solution` is an L1 fit."""
    vertex = optimal_vertex(program, solution)
    coef = _least_squares_optimum(vertex)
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
        unique=coef == vertex.coef and _is_only_optimum(vertex),
    )


def _is_only_optimum(vertex: TiedVertex) -> bool:
    """Looks for a direction that leads into the face. Only the rows on the fit matter, since the move may be short."""
    near, is_on_the_fit = _NearRows(vertex), vertex.residuals == 0
    while (position := near.face.way_out()) is not None:
        step = moved(near.face.point(position), -1, vertex.coef)
        changes = -vertex.program.products([*step, fmpq(0)])
        if not near.admit_crossed(changes * is_on_the_fit, position, step, counts_residual_errors=False):
            return False
    return True


def _least_squares_optimum(vertex: TiedVertex) -> Vector:
    """The coefficients of the optimum that has the least sum of squares."""
    near = _NearRows(vertex)
    if not near.face.directions:
        return vertex.coef
    gram = vertex.program.table.gram()
    while any(position := near.face.least_squares(gram)):
        coef = near.face.point(position)
        step = moved(coef, -1, vertex.coef)
        if not near.admit_crossed(vertex.program.residuals(coef), position, step, counts_residual_errors=True):
            return coef
    return vertex.coef


class _NearRows:
    """The rows whose limits are in `face` so far. The basis comes first."""

    def __init__(self, vertex: TiedVertex) -> None:
        self._vertex, self._rows = vertex, vertex.basis
        self._free_slots = np.flatnonzero(vertex.sides[vertex.basis])
        self.face = self._face()

    def admit_crossed(self, residuals: Floats, position: Vector, step: Vector, counts_residual_errors: bool) -> bool:
        """Whether those residuals show any other row across the fit. The ones that the step meets first then join."""
        vertex = self._vertex
        is_crossed = vertex.sides * residuals < 0
        is_crossed[self._rows] = False
        crossed = np.flatnonzero(is_crossed)
        if len(crossed) and vertex.program.table.errors:
            errors = vertex.rate_errors(crossed)[:, self._free_slots] @ as_floats(position)
            errors += vertex.residual_errors(crossed) if counts_residual_errors else 0
            crossed = crossed[~(np.abs(residuals[crossed]) <= errors)]
        if not len(crossed):
            return False
        rates = vertex.program.floats[crossed, :-1] @ as_floats(step)
        order = np.argsort(np.abs(vertex.residuals[crossed] / rates), kind="stable")
        # Rows that move at one rate mostly have one x, and then only the nearest can bind.
        firsts = np.sort(np.unique(rates[order], return_index=True)[1])
        count = max(_ROWS_OF_A_COLUMN * len(vertex.basis), len(self._rows))
        self._rows = np.concatenate([self._rows, crossed[order[firsts[:count]]]])
        self.face = self._face()
        return True

    def _face(self) -> Face:
        vertex, rows = self._vertex, self._rows
        table = vertex.program.rows(rows)
        design = [row[:-1] for row in table]
        residuals = [
            row[-1] - rational_dot(row[:-1], vertex.coef) if is_off else fmpq(0)
            for row, is_off in zip(table, vertex.residuals[rows] != 0, strict=True)
        ]
        leeway = exact_matrix(vertex.rate_errors(rows)).tolist() if vertex.has_computed_design else None
        return face_at(design, range(len(vertex.basis)), vertex.coef, residuals, vertex.sides[rows].tolist(), leeway)
