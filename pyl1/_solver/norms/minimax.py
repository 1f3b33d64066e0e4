"""The fit with the least largest weighted residual, by an exchange method.

It minimises t subject to -t <= r <= t. Each of those constraints becomes a row of a piecewise-linear program, with the
slopes 0 and 2: it costs 2 for each unit by which it is violated. A unit of t costs only 1, so at the optimum none is
violated (an exact penalty). Only rank + 1 constraints bind. So the program is solved on rows from all over, and
those with the largest residuals. Any rows that are then past t join them, and it is solved again from there.
"""

from dataclasses import dataclass, replace

import numpy as np

from ..._base.inputs import Floats, Rows
from ..dense.driver import solve_if_bounded
from ..linalg.compensated import accurate_residuals
from ..linalg.orthonormal import OrthonormalBasis
from ..linalg.precision import EPS, BreakdownError
from ..linalg.scales import small_size, unit_of
from ..linalg.subspaces import spanning_rows
from ..program import Program
from ..solution import Reference, Solution

# For speed: with 60 + 3 m rows joining in each round, most fits end in three.
_BASE_ROWS = 60
_ROWS_OF_A_COLUMN = 3
# For speed: the first set also has so many evenly spaced rows for each column.
_SPANNING_ROWS_OF_A_COLUMN = 3
# Limit: with nearly dependent columns, least squares leaves residuals far above the minimum, which blur it. The
# exchange then starts again from its own answer.
_MOST_ROUNDS = 3
# Chosen: in orthonormal coordinates, a residual errs by some tens of eps times the largest.
_RESIDUAL_ERROR = 2**6 * EPS

# Below, R is `MinimaxSolver.rounding`, the largest change of a residual that rounding one row's data can make.
# Derived: after refinement t errs by about 2^-50 R. It must be known to 2^-34 t, so t must be at least 2^-16 R.
_LEAST_MINIMUM = 2.0**-16
# Derived: a smaller t is still accepted if 2^-16 R is within this fraction of an ordinary y. The error is then 2^-54
# of that y, which is less than its own rounding.
_NEGLIGIBLE_ERROR = 2.0**-20
# Chosen: a residual reaches t if it is within 2^-32 t + 2^-40 R of it. Both are above the errors just given.
_AT_THE_MINIMUM = 2.0**-32
_REFINED_ROUNDING = 2.0**-40
# Chosen: a row whose multiplier is zero may really have moved inward, so for it the first fraction is 2^-42.
_ZERO_MULTIPLIER = 1e-10
_STILL_AT_THE_MINIMUM = 2.0**-42
# Chosen: a coefficient whose term is below this fraction of t in every row is rounding error, and is returned as 0.
_ZERO_TERM = 8 * EPS


@dataclass(frozen=True)
class MinimaxStep:
    """The minimax fit of a target by orthonormal columns Z."""

    step: Floats
    """The coefficients of Z."""
    minimum: float
    reference: Reference
    iterations: int


def band_program(A: Floats, y: Floats, signs: Floats) -> Program:
    """Minimises t, the last coefficient, subject to sign * (y - A b) <= t in each row."""
    linear_term = np.append(np.zeros(A.shape[1]), -1.0)
    design = np.column_stack([A * signs[:, None], np.ones(len(y))])
    return Program(design, False, y * signs, None, 0.0, 2.0, linear_term)


def exchange(Z: Floats, target: Floats) -> MinimaxStep:
    """The exchange method, for orthonormal Z. The set of constraints only grows, so it ends."""
    largest, iterations = float(np.abs(target).max()), 0
    if not np.isfinite(largest):
        raise BreakdownError("the residuals overflow")
    unit, batch = unit_of(np.array([largest])), _BASE_ROWS + _ROWS_OF_A_COLUMN * Z.shape[1]
    # Rows that span Z and are bounded on both sides keep the first fit from running away between the others.
    spanning, farthest = spanning_rows(Z, _SPANNING_ROWS_OF_A_COLUMN * Z.shape[1] + 1), _largest(np.abs(target), batch)
    farthest = np.setdiff1d(farthest, spanning, assume_unique=True)
    rows = np.concatenate([spanning, spanning, farthest])
    signs = np.concatenate([np.repeat([1.0, -1.0], len(spanning)), np.copysign(1.0, target[farthest])])
    start = None
    while True:
        vertex = solve_if_bounded(band_program(Z[rows], target[rows] / unit, signs), start)
        if vertex is None:
            raise BreakdownError("t is at least 0, so only rounding can make the program look unbounded")
        step, minimum, iterations = vertex.coef[:-1] * unit, vertex.coef[-1] * unit, iterations + vertex.iterations
        residuals = target - Z @ step
        sizes = np.abs(residuals)
        sizes[rows[signs * residuals[rows] >= 0]] = 0  # those constraints are in the set already
        outside = np.flatnonzero(sizes > minimum + _RESIDUAL_ERROR * largest)
        if not len(outside):
            reference = Reference(rows[vertex.basis], signs[vertex.basis], vertex.basis_dual)
            return MinimaxStep(step, minimum, reference, iterations)
        joining, start = outside[_largest(sizes[outside], batch)], vertex.coef
        rows, signs = np.concatenate([rows, joining]), np.concatenate([signs, np.sign(residuals[joining])])


def _largest(values: Floats, count: int) -> Rows:
    return np.argpartition(values, -count)[-count:] if len(values) > count else np.arange(len(values))


class MinimaxSolver:
    """Minimises max(w |r|): least squares, then the exchange method on its residuals, then one step of refinement."""

    scaled: Floats
    """Coefficients of `coordinates.A` that are optimal but for rounding."""
    target: Floats
    """Their weighted residuals."""
    best: MinimaxStep
    """The small step from there to the optimum."""
    rounding: float
    """The largest change of a weighted residual that rounding one row's data can make."""

    def __init__(self, program: Program) -> None:
        self.program, self.weights = program, program.row_weights()
        self.coordinates = coordinates = OrthonormalBasis(program.X, program.intercept, program.weights)
        if coordinates.is_rank_doubtful:
            raise BreakdownError("rounding hides the rank")
        self.scaled, self.target = coordinates.least_squares(program.y)
        for _ in range(_MOST_ROUNDS):
            self._refine(exchange(coordinates.Z, self.target))
            if np.abs(self.target - coordinates.Z @ self.best.step).max() <= self.best.minimum + self._tolerance():
                break
        if self._is_lost_in_rounding():
            raise BreakdownError("the rounding of a huge row hides the minimum")

    def _refine(self, found: MinimaxStep) -> None:
        """Solves the reference's equations again from compensated residuals, so that exact ties come out as ties."""
        program, coordinates, (rows, signs, _) = self.program, self.coordinates, found.reference
        self.scaled = self.scaled + coordinates.T @ found.step
        self.target = coordinates.residuals(program.y, self.scaled)
        self.target[rows] = accurate_residuals(coordinates.A[rows], program.y[rows], self.scaled) * self.weights[rows]
        system = band_program(coordinates.Z[rows], self.target[rows], signs)
        *step, minimum = np.linalg.solve(system.X, system.y)
        self.best = replace(found, step=np.array(step), minimum=max(float(minimum), 0.0))
        # No entry of A is above 1, so this sum bounds every row's terms.
        self.rounding = EPS * float(np.abs(program.y).max() + np.abs(self.scaled).sum()) * self.weights.max()

    def _tolerance(self) -> float:
        return _AT_THE_MINIMUM * self.best.minimum + _REFINED_ROUNDING * self.rounding

    def _is_lost_in_rounding(self) -> bool:
        """Whether the minimum is below the rounding of rows far larger than others, and so might pass for zero."""
        least = _LEAST_MINIMUM * self.rounding
        if least <= self.best.minimum:
            return False
        sizes = np.abs(self.program.y) * self.weights
        return bool(sizes.any() and least > _NEGLIGIBLE_ERROR * small_size(sizes))

    def solution(self, step: Floats, leeway: float = 0.0) -> Solution:
        """The fit after that step, checked in every row. The step may carry a row past the minimum by `leeway`."""
        coordinates, best, (rows, signs, multipliers) = self.coordinates, self.best, self.best.reference
        residuals = self.target - coordinates.Z @ step
        tolerance = self._tolerance()
        if not np.abs(residuals).max() <= best.minimum + tolerance + leeway:
            raise BreakdownError("rounding has carried a row past the minimum")
        minimum = best.minimum if best.minimum > tolerance else 0.0

        # The reference rows that are still at the minimum are put exactly on it. They are the basis.
        narrow_tolerance = _STILL_AT_THE_MINIMUM * best.minimum + _REFINED_ROUNDING * self.rounding
        tolerances = np.where(multipliers > _ZERO_MULTIPLIER, tolerance, narrow_tolerance)
        is_tight = np.abs(signs * residuals[rows] - minimum) <= tolerances
        residuals[rows[is_tight]] = signs[is_tight] * minimum
        residuals = (residuals.clip(-minimum, minimum) + 0.0) / self.weights  # the sum turns -0 into 0

        scaled = coordinates.moved(self.scaled, step)
        scaled[np.abs(scaled) * self.weights.max() < _ZERO_TERM * minimum] = 0
        return Solution(
            coef=coordinates.coef(scaled),
            fitted=self.program.y - residuals,
            residuals=residuals,
            objective=minimum,
            iterations=best.iterations,
            columns=coordinates.columns.tolist(),
            basis=np.unique(rows[is_tight]),
            program=self.program,
            reference=best.reference if minimum else None,
            dual=np.bincount(rows, signs * multipliers, len(residuals)) * self.weights,
        )


def solve_minimax(program: Program) -> Solution:
    solver = MinimaxSolver(program)
    return solver.solution(solver.best.step)


def solve_minimax_within(
    A: Floats, y: Floats, limits: Floats, least: Floats, greatest: Floats, cost_of_moving: float
) -> Floats:
    """The b with the least max|y - A b| + cost_of_moving sum|b|, subject to least <= limits b <= greatest.

    This is a curve's trust-region step. The rows of `limits` have length 1 and include the identity, and b = 0 must
    meet them.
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
    # The limits are exact penalties: a unit beyond one must cost more than it could save of t.
    penalty = len(limits) * np.abs(A).sum(axis=1).max() + 1
    weights = np.repeat([1.0, penalty, cost_of_moving / 2], [len(rows), 2 * len(limits), 2 * len(axes)])
    vertex = solve_if_bounded(replace(band, X=design, y=heights, weights=weights))
    assert vertex is not None, "t is bounded by the rows, and b by the limits"
    return vertex.coef[:-1] * unit
