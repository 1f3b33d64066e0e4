"""The optimal face: the set of all optima, seen from one optimal vertex.

By complementary slackness, the optima are the points at which each residual is zero or on the side where its
multiplier is at its bound. So a basis row can leave the fit at no cost only if its multiplier is at a bound, and the
move may go on until some other residual reaches zero.

Whether a multiplier is at its bound, or a residual is zero, is a tie. Ties are judged to within the rounding of the
data, so that decimals give the same verdict as they do in rationals.
"""

import numpy as np

from .._base.inputs import LARGEST_WHOLE_DOUBLE, Floats
from .compensated import accurate_residuals, weighted_column_sums
from .orthonormal import MILD_CANCELLATION, OrthonormalBasis
from .program import EPS, Program, Vertex
from .projection import nearest_point, row_lengths

# The error bounds here are of first order. Each is widened by this factor, for the terms that it leaves out.
_MARGIN = 4
# No rate or multiplier, as a share of its weight, is taken to be less sure than this. It is the simplex method's own
# limit: see most_dual_error in fortran/solver/simplex.f90.
_LARGEST_ERROR = 1e-4
# Nor is a constraint taken to be surer than this, which the projection's own rounding needs.
_LEAST_CONSTRAINT_ERROR = 1e-11
# A multiplier this far inside its bounds is inside by the solver's error and by this module's, with one to spare.
_PLAINLY_INSIDE = 3 * _LARGEST_ERROR
# Residuals in twice the precision are rounded at eps^2 of their terms, once for each of up to this many columns.
_ROUNDINGS_IN_TWICE_THE_PRECISION = 2**6


def rounding_of(values: Floats) -> Floats:
    """How far each number may be from the decimal that was meant. A whole number is taken to be exact."""
    sizes = np.abs(values)
    return EPS * sizes * ((values != np.rint(values)) | (sizes > LARGEST_WHOLE_DOUBLE))


def is_plainly_unique(program: Program, vertex: Vertex) -> bool:
    """Whether every multiplier is well inside its bounds, which settles the matter without a pass over the data."""
    multipliers = vertex.basis_dual / (1.0 if program.weights is None else program.weights[vertex.basis])
    return bool((np.minimum(multipliers - program.low, program.high - multipliers) > _PLAINLY_INSIDE).all())


class Face:
    """The vertex plus `directions` t, in the coordinates Z, for every t with `constraints` t <= `slack`.

    The constraints include t >= 0. If the last m rows stand in for many others, `unseen_dual` is the length of those
    others' multipliers.
    """

    directions: Floats
    constraints: Floats
    slack: Floats
    constraint_error: float
    """A typical bound on the error of a constraint's entries."""

    def __init__(self, program: Program, vertex: Vertex, unseen_dual: float = 0.0) -> None:
        self.coordinates = OrthonormalBasis(program.X, program.intercept)
        self.is_degenerate = len(vertex.basis) != self.coordinates.rank
        """Whether the columns are too close to dependent for doubles to tell."""
        self.directions = np.empty((self.coordinates.rank, 0))
        if self.is_degenerate:
            return
        edges = _Edges(self.coordinates, vertex)
        sides = _sides_by_multipliers(program, vertex, edges, unseen_dual)
        if sides[vertex.basis].any():
            self._place_the_vertex(program, vertex, edges)
            self._find_constraints(program, edges, sides)

    def _place_the_vertex(self, program: Program, vertex: Vertex, edges: "_Edges") -> None:
        self.scaled = self.coordinates.scaled(vertex.coef)
        residuals = accurate_residuals(self.coordinates.A, program.y, self.scaled)
        self._basis_miss = np.abs(residuals[edges.basis]).max()
        self.offset = edges.directions @ residuals[edges.basis]
        """From the rounded coefficients to the vertex itself, in the coordinates Z."""
        self.residuals = residuals - self.coordinates.Z @ self.offset

    def _residual_errors(self, program: Program, edges: "_Edges") -> Floats:
        """From the rounding of each row's data, of the step to the vertex, and of the basis rows' data."""
        sizes = np.abs(self.scaled)
        errors = rounding_of(program.y) + edges.data_errors @ sizes + MILD_CANCELLATION * EPS * self._basis_miss
        errors += _ROUNDINGS_IN_TWICE_THE_PRECISION * EPS**2 * np.abs(self.coordinates.A) @ sizes
        return errors + np.abs(edges.rates) @ errors[edges.basis]

    def _find_constraints(self, program: Program, edges: "_Edges", sides: Floats) -> None:
        """One for each row that a free edge moves: it may not cross the fit."""
        is_off_the_fit = sides * self.residuals > _MARGIN * self._residual_errors(program, edges)
        slack = np.where(is_off_the_fit, np.abs(self.residuals), 0.0)

        free = np.flatnonzero(sides[edges.basis])
        signs = -sides[edges.basis[free]]
        self.directions = edges.directions[:, free] * signs
        rates, rate_errors = edges.rates[:, free] * signs, _MARGIN * edges.rate_errors[:, free]
        is_moved = np.abs(rates) > np.minimum(rate_errors, _LARGEST_ERROR)
        constraints = sides[:, None] * np.where(is_moved, rates, 0.0)
        used = np.flatnonzero(constraints.any(axis=1))
        self.constraints, self.slack = constraints[used], slack[used]
        self.constraint_error = float(np.clip(np.median(rate_errors[used]), _LEAST_CONSTRAINT_ERROR, _LARGEST_ERROR))

    def is_point(self) -> bool:
        if self.is_degenerate:
            return False
        if not self.directions.size:
            return True
        touching = self.constraints[self.slack == 0]
        # Any way out has t >= 0, so the point of the cone nearest to (1, ..., 1) is 0 or at least 1 long.
        nearest = nearest_point(np.ones(touching.shape[1]), touching, np.zeros(len(touching)), self.constraint_error)
        return bool(np.linalg.norm(nearest) < 0.5)

    def least_squares_step(self) -> Floats:
        """From the rounded coefficients to the optimum with the least sum of squares, in the coordinates Z."""
        orthonormal, triangle = np.linalg.qr(self.directions)
        target = self.residuals @ self.coordinates.Z @ orthonormal
        constraints = np.linalg.solve(triangle.T, self.constraints.T).T
        return self.offset + orthonormal @ nearest_point(target, constraints, self.slack, self.constraint_error)


class _Edges:
    """Along edge k, basis row k's fitted value rises at rate 1, and the other basis rows stay on the fit."""

    def __init__(self, coordinates: OrthonormalBasis, vertex: Vertex) -> None:
        self.coordinates, self.basis = coordinates, vertex.basis
        self.directions = np.linalg.inv(coordinates.Z[self.basis])
        self.rates = coordinates.Z @ self.directions
        """Of each row's fitted value, along each edge."""
        exponents = coordinates.exponents
        self.data_errors = np.ldexp(rounding_of(np.ldexp(coordinates.A, exponents)), -exponents)
        """The rounding of each entry of A."""
        # A rate errs by the rounding of its row's data, by that of Z, and by both of those in the basis rows.
        errors = self.data_errors @ np.abs(coordinates.T @ self.directions)
        z_error = _MARGIN * EPS * min(coordinates.condition, MILD_CANCELLATION)
        errors += z_error * np.outer(row_lengths(coordinates.Z), row_lengths(self.directions.T))
        self.rate_errors = errors + np.abs(self.rates) @ errors[self.basis]


def _sides_by_multipliers(program: Program, vertex: Vertex, edges: _Edges, unseen_dual: float) -> Floats:
    """The side to which each row may go at no cost: 1, -1, or 0 for a basis row that must stay on the fit.

    The multipliers are computed again, since these coordinates are more accurate than the solver's may have been.
    """
    coordinates, basis = edges.coordinates, edges.basis
    linear_term = np.zeros(coordinates.rank)
    if program.linear_term is not None:
        linear_term = np.ldexp(program.linear_term[coordinates.columns], -coordinates.exponents)
    dual = program.slopes(vertex.sides)
    dual[basis] = -(weighted_column_sums(dual, edges.rates) + linear_term @ coordinates.T @ edges.directions)

    weights = program.row_weights()[basis]
    errors = np.abs(dual) @ edges.rate_errors + unseen_dual * row_lengths(edges.rate_errors[-coordinates.rank :].T)
    errors = np.minimum(_MARGIN * errors, _LARGEST_ERROR * weights)
    is_at_upper_bound = dual[basis] >= program.high * weights - errors
    is_at_lower_bound = dual[basis] <= program.low * weights + errors
    sides = vertex.sides.astype(float)
    sides[basis] = is_at_upper_bound.astype(float) - is_at_lower_bound
    return sides
