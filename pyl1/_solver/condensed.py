"""The optimal face of a large problem, from the few rows near the fit.

Only those rows can bound the face. The others enter through their pull, and through m stand-in rows that have the
same sums of squares and products. Whoever moves across the face must check that no far row is crossed.
"""

from dataclasses import replace

import numpy as np

from .._base.inputs import Floats, Rows
from .face import Face
from .frame import MILD_CANCELLATION, weighted_column_sums
from .program import EPS, Program, Vertex

_FEWEST_ROWS = 2000
_NEAR_ROWS_OF_A_COLUMN = 24
_PROBE_STRIDE = 7


class Condensed:
    """`face` has a row for each of `rows`, and then any stand-ins. A small or ill-conditioned problem stays whole."""

    face: Face
    rows: Rows | slice

    def __init__(self, problem: Program, vertex: Vertex) -> None:
        self.problem, self.vertex = problem, vertex
        self.batch = _NEAR_ROWS_OF_A_COLUMN * problem.width
        is_large = len(problem.y) > max(_FEWEST_ROWS, 8 * self.batch)
        can_condense = is_large and problem.pull is None and len(vertex.basis) == problem.width
        self._keep(self._nearest_rows() if can_condense else None)

    def moved(self, step: Floats) -> tuple[Floats, Floats]:
        """The change of every fitted value, and every residual, after that step in the face's coordinates."""
        problem, frame = self.problem, self.face.frame
        move = frame.Z @ (step - self.face.offset)
        if isinstance(self.rows, slice):
            return move, self.face.residuals - move
        near_residuals = (self.face.residuals - move)[: len(self.rows)]
        change = frame.coef(frame.T @ (step - self.face.offset))
        move = problem.X @ change[int(problem.intercept) :]
        move += change[0] * problem.intercept
        residuals = self.vertex.residuals - move
        residuals[self.rows] = near_residuals
        return move, residuals

    def admit_crossed_rows(self, move: Floats, residuals: Floats) -> bool:
        """Makes near the far rows that the move crosses first. False if it crosses none."""
        if isinstance(self.rows, slice):
            return False
        is_crossed = self.vertex.sides * residuals < -self.face.blur * max(move.max(), -move.min())
        is_crossed[self.rows] = False
        crossed = np.flatnonzero(is_crossed)
        self.batch *= 2
        if len(crossed) > self.batch:
            crossed = crossed[np.argpartition(self.vertex.residuals[crossed] / move[crossed], self.batch)[: self.batch]]
        if len(crossed):
            self._keep(np.union1d(self.rows, crossed))
        return bool(len(crossed))

    def _nearest_rows(self) -> Rows | None:
        X, vertex = self.problem.X, self.vertex
        self.gram = X.T @ X
        if self.problem.intercept:
            sums = np.ones(len(X)) @ X
            self.gram = np.block([[len(X), sums], [sums[:, None], self.gram]])
        self.lengths = np.sqrt(self.gram.diagonal())
        if not (self.lengths.min() > 1e-100 and self.lengths.max() < 1e100):
            return None
        # Far more than any row's rounding, so that every row that may lie on the fit is near.
        on_the_fit = 2.0**-36 * self.lengths @ np.abs(vertex.coef)
        sizes = np.abs(vertex.residuals)
        probes, count = sizes[::_PROBE_STRIDE], self.batch // _PROBE_STRIDE
        sizes[vertex.basis] = 0
        return np.flatnonzero(sizes <= max(on_the_fit, np.partition(probes, count)[count]))

    def _keep(self, rows: Rows | None) -> None:
        if rows is not None and 2 * len(rows) < len(self.problem.y):
            self.face, self.rows = self._face_of(rows), rows
            if not self.face.is_degenerate and self.face.frame.condition < MILD_CANCELLATION:
                return
        self.face, self.rows = Face(self.problem, self.vertex), slice(None)

    def _face_of(self, rows: Rows) -> Face:
        problem, vertex, m = self.problem, self.vertex, self.problem.width
        near = problem.take(rows)
        design = near.design()
        far_dual, far_residuals = problem.slopes(vertex.sides), vertex.residuals.copy()
        far_dual[rows] = far_residuals[rows] = 0
        pull, moments = (weighted_column_sums(each, problem.X, problem.intercept) for each in (far_dual, far_residuals))

        squares, axes = np.linalg.eigh((self.gram - design.T @ design) / np.outer(self.lengths, self.lengths))
        roots = np.sqrt(np.maximum(squares, EPS))
        stand_ins = roots[:, None] * axes.T * self.lengths
        stand_in_y = stand_ins @ vertex.coef + (moments / self.lengths) @ axes / roots

        X, y = np.vstack([design, stand_ins]), np.concatenate([near.y, stand_in_y])
        weights = np.concatenate([near.row_weights(), np.zeros(m)])
        sides = np.concatenate([vertex.sides[rows], np.zeros(m, vertex.sides.dtype)])
        return Face(
            Program(X, False, y, weights, problem.low, problem.high, pull),
            replace(vertex, basis=np.searchsorted(rows, vertex.basis), sides=sides),
            float(np.linalg.norm(far_dual)),
        )
