"""The least largest residual, by an exchange method on a small active set of rows.

The program minimises t subject to -t <= r <= t. Each of those constraints is a row of a piecewise-linear program, which
charges 2 for each unit by which it is violated. A unit of t costs only 1, so at the optimum none is violated.
"""

from dataclasses import dataclass, replace

import numpy as np

from .._base.inputs import Floats, Rows
from .compensated import accurate_residuals
from .l1 import solve_if_bounded, solve_well_conditioned
from .orthonormal import OrthonormalBasis
from .program import EPS, Program, Vertex
from .rationals import solve_in_rationals
from .scales import small_size, unit_of
from .solution import Solution
from .subspaces import independent_rows

# Rows join the active set so many at a time, which is enough for most fits to end in three rounds.
_BASE_ROWS, _ROWS_OF_A_COLUMN = 60, 6
# The first set is completed with rows that stand out of the others' span by this share, to be well conditioned.
_WELL_APART = 1e-2
# A residual in orthonormal coordinates is rounded by some tens of eps of the largest.
_ROUNDING_OF_A_RESIDUAL = 2**6 * EPS

# Twice the precision leaves about 2^-50 of the data's rounding in the minimum, which must be known to 2^-34.
_SHARE_OF_ROUNDING_LEFT = 2.0**-16
# Against an ordinary row's y, that leaves an error of 2^-54, which is within the rounding of that y.
_NEGLIGIBLE_ERROR = 2.0**-20
# A row is at the minimum if it is within these shares of the minimum itself, 2e-10, and of the data's rounding.
_AT_THE_MINIMUM, _LEFT_OF_THE_ROUNDING = 2.0**-32, 2.0**-40
# A row whose multiplier is zero may really have moved in, by however little, so it must be a thousand times nearer.
_ZERO_MULTIPLIER, _STILL_AT_THE_MINIMUM = 1e-10, 2.0**-42
# A term within this share of the minimum, in every row, is what is left of a true zero.
_TRUE_ZERO = 8 * EPS
# Rows within this share of the minimum, or this many roundings, may tie with it. It is far more than any that do.
_MAY_TIE, _ROUNDINGS_THAT_MAY_TIE = 1e-6, 2**12


@dataclass(frozen=True)
class Reference:
    """The optimum in orthonormal coordinates, and the rank + 1 rows that fix it."""

    step: Floats
    error: float
    """The least largest residual."""
    rows: Rows
    signs: Floats
    multipliers: Floats
    """Not negative, and summing to 1."""
    iterations: int


def band_program(A: Floats, y: Floats, signs: Floats) -> Program:
    """One constraint, sign r <= t, for each row. The last coefficient is t."""
    linear_term = np.append(np.zeros(A.shape[1]), -1.0)
    return Program(
        np.column_stack([A * signs[:, None], np.ones(len(y))]), False, y * signs, None, 0.0, 2.0, linear_term
    )


def find_reference(Z: Floats, target: Floats) -> Reference:
    """Z is orthonormal. The active set only grows, so this ends."""
    batch = _BASE_ROWS + _ROWS_OF_A_COLUMN * Z.shape[1]
    active = _largest(np.abs(target), batch)
    if len(active) < len(target):
        active = np.union1d(active, independent_rows(Z, active.tolist(), _WELL_APART))
    largest, iterations = float(np.abs(target).max()), 0
    if not np.isfinite(largest):
        raise FloatingPointError("the residuals overflow")
    unit = unit_of(np.array([largest]))
    while True:
        rows, signs = np.tile(active, 2), np.repeat([1.0, -1.0], len(active))
        program = band_program(Z[rows], target[rows] / unit, signs)
        vertex = solve_well_conditioned(program) or solve_in_rationals(program)[0]
        step, error, iterations = vertex.coef[:-1] * unit, vertex.coef[-1] * unit, iterations + vertex.iterations
        excess = np.abs(target - Z @ step) - (error + _ROUNDING_OF_A_RESIDUAL * largest)
        excess[active] = 0
        outside = np.flatnonzero(excess > 0)
        if not len(outside):
            return Reference(step, error, rows[vertex.basis], signs[vertex.basis], vertex.basis_dual, iterations)
        active = np.concatenate([active, outside[_largest(excess[outside], batch)]])


def _largest(values: Floats, count: int) -> Rows:
    return np.argpartition(values, -count)[-count:] if len(values) > count else np.arange(len(values))


class MinimaxSolver:
    """Minimises max(w |r|)."""

    def __init__(self, program: Program) -> None:
        self.program, self.weights = program, program.row_weights()
        self.coordinates = coordinates = OrthonormalBasis(program.X, program.intercept, program.weights)
        if coordinates.is_rank_doubtful:
            raise FloatingPointError("rounding hides the rank")
        self.scaled, self.target = coordinates.least_squares(program.y)
        found = find_reference(coordinates.Z, self.target)
        # Solving again from the answer, with the reference rows' residuals in twice the precision, makes ties exact.
        self.scaled = self.scaled + coordinates.T @ found.step
        self.target = coordinates.residuals(program.y, self.scaled)
        self.target[found.rows] = accurate_residuals(coordinates.A[found.rows], program.y[found.rows], self.scaled)
        self.target[found.rows] *= self.weights[found.rows]
        system = band_program(coordinates.Z[found.rows], self.target[found.rows], found.signs)
        *step, error = np.linalg.solve(system.X, system.y)
        self.reference = replace(found, step=np.array(step), error=max(float(error), 0.0))
        self.rounding = EPS * float(np.abs(program.y).max() + np.abs(self.scaled).sum()) * self.weights.max()
        """A bound on the rounding error of any row's data, as it shows in the residual."""
        if self._is_lost_in_rounding():
            raise FloatingPointError("the rounding of a huge row hides the minimum")

    def _is_lost_in_rounding(self) -> bool:
        """Whether the minimum is lost in the rounding of rows far larger than others, and so might pass for zero."""
        uncertainty = _SHARE_OF_ROUNDING_LEFT * self.rounding
        if uncertainty <= self.reference.error:
            return False
        sizes = np.abs(self.program.y) * self.weights
        return bool(sizes.any() and uncertainty > _NEGLIGIBLE_ERROR * small_size(sizes))

    def solution(self, step: Floats, leeway: float = 0.0) -> Solution:
        """`leeway` is how far the step may carry a row past the minimum."""
        coordinates, found = self.coordinates, self.reference
        residuals = self.target - coordinates.Z @ step
        slack = _AT_THE_MINIMUM * found.error + _LEFT_OF_THE_ROUNDING * self.rounding
        if not np.abs(residuals).max() <= found.error + slack + leeway:
            raise FloatingPointError("rounding has carried a row past the minimum")
        error = found.error if found.error > slack else 0.0
        narrow_slack = _STILL_AT_THE_MINIMUM * found.error + _LEFT_OF_THE_ROUNDING * self.rounding
        allowed = np.where(found.multipliers > _ZERO_MULTIPLIER, slack, narrow_slack)
        tight = np.abs(found.signs * residuals[found.rows] - error) <= allowed
        residuals[found.rows[tight]] = found.signs[tight] * error
        residuals = residuals.clip(-error, error) + 0.0  # the sum turns -0 into 0
        dual = np.bincount(found.rows, found.signs * found.multipliers, len(residuals)) * self.weights
        scaled = coordinates.moved(self.scaled, step)
        scaled[np.abs(scaled) * self.weights.max() < _TRUE_ZERO * error] = 0
        coef, basis = coordinates.coef(scaled), np.unique(found.rows[tight])
        residuals /= self.weights
        equivalent = self._equivalent_program() if error else None
        fitted, columns = self.program.y - residuals, coordinates.columns.tolist()
        return Solution(coef, fitted, residuals, error, found.iterations, columns, basis, equivalent, dual)

    def _equivalent_program(self) -> tuple[Program, Vertex]:
        """The program on the caller's numbers, cut down to the reference and the rows that may tie with it."""
        coordinates, found = self.coordinates, self.reference
        edge = found.error * (1 - _MAY_TIE) - _ROUNDINGS_THAT_MAY_TIE * self.rounding
        residuals = self.target - coordinates.Z @ found.step
        above, below = np.flatnonzero(residuals >= edge), np.flatnonzero(residuals <= -edge)
        rows = np.concatenate([found.rows, above, below])
        signs = np.concatenate([found.signs, np.ones(len(above)), -np.ones(len(below))])
        design = np.ldexp(coordinates.A[rows], coordinates.exponents)
        program = band_program(design, self.program.y[rows], signs * self.weights[rows])
        coef = np.append(np.ldexp(coordinates.moved(self.scaled, found.step), -coordinates.exponents), found.error)
        sides = -(np.arange(len(rows)) > coordinates.rank).astype(np.int8)
        unused = np.empty(0)
        return program, Vertex(
            coef, np.arange(coordinates.rank + 1), found.multipliers, None, sides, unused, unused, 0.0
        )


def solve_minimax(program: Program) -> Solution:
    minimax = MinimaxSolver(program)
    return minimax.solution(minimax.reference.step)


def solve_minimax_within(
    A: Floats, y: Floats, limits: Floats, least: Floats, greatest: Floats, cost_of_moving: float
) -> Floats:
    """The b with the least max|y - A b| + cost_of_moving sum|b|, subject to least <= limits b <= greatest.

    The rows of `limits` have length 1 and include the identity, and b = 0 must meet them.
    """
    # A row counts only if some b within the limits could make it the largest.
    reach = np.abs(A) @ np.maximum(-least, greatest)[: A.shape[1]]
    floor = max((np.abs(y) - reach).max(), 0.0)
    above, below = (np.flatnonzero(sign * y + reach >= floor) for sign in (1, -1))
    rows, signs = np.append(above, below), np.repeat([1.0, -1.0], [len(above), len(below)])
    band = band_program(A[rows], y[rows], signs)
    # With t counted from the floor, and b in units of the limits, no number here is far from 1.
    unit = unit_of(greatest - least)
    axes = np.eye(A.shape[1])
    design = np.vstack([band.X, np.pad(np.vstack([limits, -limits, axes, -axes]), ((0, 0), (0, 1)))])
    heights = np.concatenate([band.y - floor, least, -greatest, np.zeros(2 * len(axes))]) / unit
    # A unit beyond a limit must cost more than it could save of t.
    price = len(limits) * np.abs(A).sum(axis=1).max() + 1
    weights = np.repeat([1.0, price, cost_of_moving / 2], [len(rows), 2 * len(limits), 2 * len(axes)])
    vertex = solve_if_bounded(replace(band, X=design, y=heights, weights=weights))
    assert vertex is not None, "t is bounded by the rows, and b by the limits"
    return vertex.coef[:-1] * unit
