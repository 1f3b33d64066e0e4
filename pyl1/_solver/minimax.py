"""The least largest residual, found on a small active set of rows.

Each active row gives two hinges, for the residuals above t and below -t. They cost 2 a unit and t costs 1, so at the
optimum no hinge is in force and t is the minimum.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._base.inputs import Floats, Rows
from .frame import OrthonormalBasis, accurate_residuals, independent_rows, small_size, unit_of
from .l1 import solve_well_conditioned
from .program import EPS, Program, Vertex
from .solution import Solution
from .substitutes import solve_in_rationals

_FEWEST_ACTIVE = 60
# Twice the precision leaves about 2^-50 of the data's rounding in the minimum, which must be known to 2^-34.
_SHARE_OF_ROUNDING_LEFT = 2.0**-16
# Against an ordinary row's y, that leaves an error of 2^-54, which is within the rounding of that y.
_NEGLIGIBLE_ERROR = 2.0**-20


@dataclass(frozen=True)
class Reference:
    """The optimum in orthonormal coordinates, and the rank + 1 rows that fix it."""

    step: Floats
    error: float
    rows: Rows
    signs: Floats
    shares: Floats
    """The multipliers: not negative, and summing to 1."""
    iterations: int


def band_program(A: Floats, y: Floats, signs: Floats) -> Program:
    pull = np.append(np.zeros(A.shape[1]), -1.0)
    return Program(np.column_stack([A * signs[:, None], np.ones(len(y))]), False, y * signs, None, 0.0, 2.0, pull)


def find_reference(Z: Floats, target: Floats) -> Reference:
    """Z is orthonormal. The active set only grows, so this ends."""
    batch = _FEWEST_ACTIVE + 6 * Z.shape[1]
    active = _largest(np.abs(target), batch)
    if len(active) < len(target):
        active = np.union1d(active, independent_rows(Z, active.tolist(), 1e-2))
    largest, iterations = float(np.abs(target).max()), 0
    if not np.isfinite(largest):
        raise FloatingPointError("the residuals overflow")
    unit = unit_of(np.array([largest]))
    while True:
        rows, signs = np.tile(active, 2), np.repeat([1.0, -1.0], len(active))
        program = band_program(Z[rows], target[rows] / unit, signs)
        vertex = solve_well_conditioned(program) or solve_in_rationals(program)[0]
        step, error, iterations = vertex.coef[:-1] * unit, vertex.coef[-1] * unit, iterations + vertex.iterations
        excess = np.abs(target - Z @ step) - (error + 2**6 * EPS * largest)
        excess[active] = 0
        outside = np.flatnonzero(excess > 0)
        if not len(outside):
            return Reference(step, error, rows[vertex.basis], signs[vertex.basis], vertex.basis_dual, iterations)
        active = np.concatenate([active, outside[_largest(excess[outside], batch)]])


def _largest(values: Floats, count: int) -> Rows:
    return np.argpartition(values, -count)[-count:] if len(values) > count else np.arange(len(values))


class Minimax:
    """Minimises max(w |r|)."""

    def __init__(self, problem: Program) -> None:
        self.problem, self.weights = problem, problem.row_weights()
        self.frame = frame = OrthonormalBasis(problem.X, problem.intercept, problem.weights)
        if frame.is_doubtful:
            raise FloatingPointError("rounding hides the rank")
        self.scaled, self.target = frame.least_squares(problem.y)
        found = find_reference(frame.Z, self.target)
        # Solving again from the answer, with the reference rows' residuals in twice the precision, makes ties exact.
        self.scaled = self.scaled + frame.T @ found.step
        self.target = frame.residuals(problem.y, self.scaled)
        self.target[found.rows] = accurate_residuals(frame.A[found.rows], problem.y[found.rows], self.scaled)
        self.target[found.rows] *= self.weights[found.rows]
        system = band_program(frame.Z[found.rows], self.target[found.rows], found.signs)
        *step, error = np.linalg.solve(system.X, system.y)
        self.reference = replace(found, step=np.array(step), error=max(float(error), 0.0))
        self.rounding = EPS * float(np.abs(problem.y).max() + np.abs(self.scaled).sum()) * self.weights.max()
        """A bound on the rounding error of any row's data, as it shows in the residual."""
        if self._is_drowned():
            raise FloatingPointError("the rounding of a huge row hides the minimum")

    def _is_drowned(self) -> bool:
        """Whether the minimum is lost in the rounding of rows far larger than others, and so might pass for zero."""
        noise = _SHARE_OF_ROUNDING_LEFT * self.rounding
        if noise <= self.reference.error:
            return False
        sizes = np.abs(self.problem.y) * self.weights
        return bool(sizes.any() and noise > _NEGLIGIBLE_ERROR * small_size(sizes))

    def solution(self, step: Floats, leeway: float = 0.0) -> Solution:
        """`leeway` is how far the step may carry a row past the minimum."""
        frame, found = self.frame, self.reference
        residuals = self.target - frame.Z @ step
        slack = 2.0**-32 * found.error + 2.0**-40 * self.rounding
        if not np.abs(residuals).max() <= found.error + slack + leeway:
            raise FloatingPointError("rounding has carried a row past the minimum")
        error = found.error if found.error > slack else 0.0
        # A row of the reference that has no share may really have moved in, by however little.
        allowed = np.where(found.shares > 1e-10, slack, 2.0**-42 * found.error + 2.0**-40 * self.rounding)
        tight = np.abs(found.signs * residuals[found.rows] - error) <= allowed
        residuals[found.rows[tight]] = found.signs[tight] * error
        residuals = residuals.clip(-error, error) + 0.0
        dual = np.bincount(found.rows, found.signs * found.shares, len(residuals)) * self.weights
        scaled = frame.moved(self.scaled, step)
        # A term within the rounding of the error, in every row, is what is left of a true zero.
        scaled[np.abs(scaled) * self.weights.max() < 8 * EPS * error] = 0
        coef, basis = frame.coef(scaled), np.unique(found.rows[tight])
        residuals /= self.weights
        witness = self._witness() if error else None
        fitted, columns = self.problem.y - residuals, frame.columns.tolist()
        return Solution(coef, fitted, residuals, error, found.iterations, columns, basis, witness, dual)

    def _witness(self) -> tuple[Program, Vertex]:
        """The program on the caller's numbers, cut down to the reference and the rows that may tie with it."""
        frame, found = self.frame, self.reference
        edge = found.error * (1 - 1e-6) - 2**12 * self.rounding
        residuals = self.target - frame.Z @ found.step
        above, below = np.flatnonzero(residuals >= edge), np.flatnonzero(residuals <= -edge)
        rows = np.concatenate([found.rows, above, below])
        signs = np.concatenate([found.signs, np.ones(len(above)), -np.ones(len(below))])
        design = np.ldexp(frame.A[rows], frame.exponents)
        program = band_program(design, self.problem.y[rows], signs * self.weights[rows])
        coef = np.append(np.ldexp(frame.moved(self.scaled, found.step), -frame.exponents), found.error)
        sides = -(np.arange(len(rows)) > frame.rank).astype(np.int8)
        unused = np.empty(0)
        return program, Vertex(coef, np.arange(frame.rank + 1), found.shares, None, sides, unused, unused, 0.0)


def solve_minimax(problem: Program) -> Solution:
    minimax = Minimax(problem)
    return minimax.solution(minimax.reference.step)
