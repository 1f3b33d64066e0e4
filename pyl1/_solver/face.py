"""The set of all optima, seen from one optimal vertex, with ties judged to within the rounding of the data."""

import numpy as np

from .._base.inputs import Cells, Floats
from .frame import OrthonormalBasis, accurate_residuals, weighted_column_sums
from .program import EPS, Program, Vertex

_LEAST_BLUR = 1e-11
_MOST_DOUBT = 1e-4


def rounding_of(values: Floats) -> Floats:
    """How far each number may be from the decimal that was meant. A whole number is taken to be exact."""
    sizes = np.abs(values)
    return EPS * sizes * ((values != np.rint(values)) | (sizes > 2.0**53))


def is_plainly_unique(problem: Program, vertex: Vertex) -> bool:
    """Whether every multiplier is well inside its bounds, which settles the matter without a pass over the data."""
    shares = vertex.basis_dual / (1.0 if problem.weights is None else problem.weights[vertex.basis])
    return bool((np.minimum(shares - problem.low, problem.high - shares) > 3 * _MOST_DOUBT).all())


class Face:
    """The points scaled + T directions t with walls t <= slack. The walls include t >= 0.

    By complementary slackness, a residual may leave zero only on the side where its multiplier is at its bound.
    If the last m rows stand in for many others, `unseen` is the length of those others' multipliers.
    """

    def __init__(self, problem: Program, vertex: Vertex, unseen: float = 0.0) -> None:
        self.frame = frame = OrthonormalBasis(problem.X, problem.intercept)
        basis, weights = vertex.basis, problem.row_weights()
        self.is_degenerate = len(basis) != frame.rank
        """Whether the columns are too close to dependent for doubles to tell."""
        self.directions = np.empty((frame.rank, 0))
        if self.is_degenerate:
            return
        edges = np.linalg.inv(frame.Z[basis])
        rates = frame.Z @ edges
        blur = np.ldexp(rounding_of(np.ldexp(frame.A, frame.exponents)), -frame.exponents)
        rate_doubt = blur @ np.abs(frame.T @ edges)
        rate_doubt += 4 * EPS * min(frame.condition, 2**8) * np.outer(_lengths(frame.Z), _lengths(edges.T))
        rate_doubt += np.abs(rates) @ rate_doubt[basis]
        # The multipliers again, since these coordinates are more accurate than the solver's may have been.
        dual = problem.slopes(vertex.sides)
        pull = np.zeros(frame.rank) if problem.pull is None else np.ldexp(problem.pull[frame.columns], -frame.exponents)
        dual[basis] = -(weighted_column_sums(dual, rates) + pull @ frame.T @ edges)
        doubt = np.abs(dual) @ rate_doubt + unseen * _lengths(rate_doubt[-frame.rank :].T)
        doubt = np.minimum(4 * doubt, _MOST_DOUBT * weights[basis])
        sides = vertex.sides.astype(float)
        sides[basis] = 1.0 * (dual[basis] >= problem.high * weights[basis] - doubt)
        sides[basis] -= dual[basis] <= problem.low * weights[basis] + doubt
        loose = np.flatnonzero(sides[basis])
        if not len(loose):
            return

        self.scaled = frame.scaled(vertex.coef)
        residuals = accurate_residuals(frame.A, problem.y, self.scaled)
        self.offset = edges @ residuals[basis]
        """From the rounded coefficients to the vertex itself, in the coordinates Z."""
        self.residuals = residuals - frame.Z @ self.offset
        rounding = rounding_of(problem.y) + blur @ np.abs(self.scaled) + 2**8 * EPS * np.abs(residuals[basis]).max()
        rounding += 2**6 * EPS**2 * np.abs(frame.A) @ np.abs(self.scaled)  # twice the precision rounds too
        rounding += np.abs(rates) @ rounding[basis]
        slack = np.where(sides * self.residuals > 4 * rounding, np.abs(self.residuals), 0.0)

        self.directions = edges[:, loose] * -sides[basis[loose]]
        rates = rates[:, loose] * -sides[basis[loose]]
        noise = 4 * rate_doubt[:, loose]
        walls = sides[:, None] * np.where(np.abs(rates) > np.minimum(noise, _MOST_DOUBT), rates, 0.0)
        used = np.flatnonzero(walls.any(axis=1))
        self.walls, self.slack = walls[used], slack[used]
        self.blur = float(np.clip(np.median(noise[used]), _LEAST_BLUR, _MOST_DOUBT))

    def is_point(self) -> bool:
        if self.is_degenerate or not self.directions.size:
            return not self.is_degenerate
        touching = self.walls[self.slack == 0]
        # Any way out has t >= 0, so the point of the cone nearest to (1, ..., 1) is 0 or at least 1 long.
        ones = np.ones(touching.shape[1])
        return bool(np.linalg.norm(nearest_point(ones, touching, np.zeros(len(touching)), self.blur)) < 0.5)

    def least_squares_step(self) -> Floats:
        """From the rounded coefficients to the optimum with the least sum of squares, in the coordinates Z."""
        orthonormal, triangle = np.linalg.qr(self.directions)
        target = self.residuals @ self.frame.Z @ orthonormal
        walls = np.linalg.solve(triangle.T, self.walls.T).T
        return self.offset + orthonormal @ nearest_point(target, walls, self.slack, self.blur)


def _lengths(rows: Cells) -> Floats:
    return np.sqrt(np.einsum("ij,ij->i", rows, rows))


def nearest_point(target: Floats, walls: Floats, slack: Floats, blur: float) -> Floats:
    """The t nearest to the target with walls t <= slack, where slack >= 0 and the walls are known to within `blur`.

    Lawson and Hanson's reduction to non-negative least squares, on a growing list of the walls that matter.
    """
    lengths = _lengths(walls)
    unit = float(np.linalg.norm(target)) or 1.0
    walls, slack, target = walls / lengths[:, None], slack / (lengths * unit), target / unit
    point, active = target, np.empty(0, dtype=np.intp)
    while True:
        excess = walls @ point - slack
        excess[active] = 0
        # Measured against the point, not the target, which outliers can put very far away.
        crossed = np.flatnonzero(excess > blur * np.linalg.norm(point) + 8 * EPS)
        if not len(crossed):
            return point * unit
        from scipy.optimize import nnls

        active = np.concatenate([active, crossed[np.argsort(-excess[crossed])[: 4 + 2 * len(target)]]])
        # Walls that face each other must not close the gap through rounding, so each gives way a little.
        system = np.vstack([walls[active].T, walls[active] @ target - slack[active] - blur])
        binding = active[nnls(system, np.eye(len(system))[-1], maxiter=50 * len(active))[0] > 0]
        inverse = np.linalg.pinv(walls[binding], rcond=10 * blur)
        point = target - inverse @ (walls[binding] @ target)
        point += inverse @ (slack[binding] - walls[binding] @ point)
