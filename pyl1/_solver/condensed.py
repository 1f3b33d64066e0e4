"""The optimal face of a large problem, from the few rows near the fit.

Only those rows can bound the face. The others enter through their linear term, and through m stand-in rows that have
the same sums of squares and products. Whoever moves across the face must check that no far row is crossed.
"""

from dataclasses import replace

import numpy as np

from .._base.inputs import Floats, Rows
from .compensated import weighted_column_sums
from .face import Face
from .orthonormal import MILD_CANCELLATION
from .program import EPS, Program, Vertex

# With fewer rows than these, or than so many batches of near rows, the whole face is as quick.
_FEWEST_ROWS, _FEWEST_BATCHES = 2000, 8
# Enough that a step across the face seldom passes them all.
_NEAR_ROWS_OF_A_COLUMN = 24
# The nearest rows are picked by a threshold from every seventh, which keeps out of step with most patterns.
_PROBE_STRIDE = 7
# A column's length must lie between these, or its products may overflow or underflow.
_SHORTEST_COLUMN, _LONGEST_COLUMN = 1e-100, 1e100
# As a share of the fit's terms this is far more than any row's rounding, so every row that may be on the fit is near.
_MAY_BE_ON_THE_FIT = 2.0**-36


class Condensed:
    """`face` has a row for each of `rows`, and then any stand-ins. A small or ill-conditioned problem stays whole."""

    face: Face
    rows: Rows | slice

    def __init__(self, program: Program, vertex: Vertex) -> None:
        self.program, self.vertex = program, vertex
        self.batch = _NEAR_ROWS_OF_A_COLUMN * program.width
        is_large = len(program.y) > max(_FEWEST_ROWS, _FEWEST_BATCHES * self.batch)
        can_condense = is_large and program.linear_term is None and len(vertex.basis) == program.width
        self._keep(self._nearest_rows() if can_condense else None)

    def moved(self, step: Floats) -> tuple[Floats, Floats]:
        """The change of every fitted value, and every residual, after that step in the face's coordinates."""
        program, coordinates = self.program, self.face.coordinates
        move = coordinates.Z @ (step - self.face.offset)
        if isinstance(self.rows, slice):
            return move, self.face.residuals - move
        near_residuals = (self.face.residuals - move)[: len(self.rows)]
        change = coordinates.coef(coordinates.T @ (step - self.face.offset))
        move = program.X @ change[int(program.intercept) :]
        move += change[0] * program.intercept
        residuals = self.vertex.residuals - move
        residuals[self.rows] = near_residuals
        return move, residuals

    def crossed_rows(self, move: Floats, residuals: Floats) -> Rows:
        """The far rows that the move takes to the other side."""
        if isinstance(self.rows, slice):
            return np.empty(0, dtype=np.intp)
        is_crossed = self.vertex.sides * residuals < -self.face.constraint_error * max(move.max(), -move.min())
        is_crossed[self.rows] = False
        return np.flatnonzero(is_crossed)

    def admit(self, crossed: Rows, move: Floats) -> None:
        """Makes near the rows that the move crosses first, twice as many as the last time."""
        assert not isinstance(self.rows, slice)
        self.batch *= 2
        if len(crossed) > self.batch:
            crossed = crossed[np.argpartition(self.vertex.residuals[crossed] / move[crossed], self.batch)[: self.batch]]
        self._keep(np.union1d(self.rows, crossed))

    def _nearest_rows(self) -> Rows | None:
        X, vertex = self.program.X, self.vertex
        self.gram = X.T @ X
        if self.program.intercept:
            sums = np.ones(len(X)) @ X
            self.gram = np.block([[len(X), sums], [sums[:, None], self.gram]])
        self.lengths = np.sqrt(self.gram.diagonal())
        if not (self.lengths.min() > _SHORTEST_COLUMN and self.lengths.max() < _LONGEST_COLUMN):
            return None
        on_the_fit = _MAY_BE_ON_THE_FIT * self.lengths @ np.abs(vertex.coef)
        sizes = np.abs(vertex.residuals)
        probes, count = sizes[::_PROBE_STRIDE], self.batch // _PROBE_STRIDE
        sizes[vertex.basis] = 0
        return np.flatnonzero(sizes <= max(on_the_fit, np.partition(probes, count)[count]))

    def _keep(self, rows: Rows | None) -> None:
        if rows is not None and 2 * len(rows) < len(self.program.y):
            self.face, self.rows = self._face_of(rows), rows
            if not self.face.is_degenerate and self.face.coordinates.condition < MILD_CANCELLATION:
                return
        self.face, self.rows = Face(self.program, self.vertex), slice(None)

    def _face_of(self, rows: Rows) -> Face:
        program, vertex, m = self.program, self.vertex, self.program.width
        near = program.take(rows)
        design = near.design()
        far_dual, far_residuals = program.slopes(vertex.sides), vertex.residuals.copy()
        far_dual[rows] = far_residuals[rows] = 0
        linear_term, moments = (
            weighted_column_sums(each, program.X, program.intercept) for each in (far_dual, far_residuals)
        )

        # The stand-ins are a square root of the far rows' Gram matrix, with a y that gives the same products.
        squares, axes = np.linalg.eigh((self.gram - design.T @ design) / np.outer(self.lengths, self.lengths))
        roots = np.sqrt(np.maximum(squares, EPS))
        stand_ins = roots[:, None] * axes.T * self.lengths
        stand_in_y = stand_ins @ vertex.coef + (moments / self.lengths) @ axes / roots

        X, y = np.vstack([design, stand_ins]), np.concatenate([near.y, stand_in_y])
        weights = np.concatenate([near.row_weights(), np.zeros(m)])
        sides = np.concatenate([vertex.sides[rows], np.zeros(m, vertex.sides.dtype)])
        return Face(
            Program(X, False, y, weights, program.low, program.high, linear_term),
            replace(vertex, basis=np.searchsorted(rows, vertex.basis), sides=sides),
            float(np.linalg.norm(far_dual)),
        )
