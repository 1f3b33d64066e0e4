"""The set of all optima of a program, seen from one optimal vertex."""

import contextlib
from collections.abc import Sequence
from dataclasses import dataclass

from flint import fmpq

from ._program import RationalProgram
from ._quadratic import least_squares_within
from ._rational import Matrix, Rational, Vector, independent_columns, matrix, moved, times
from ._simplex import RationalVertex, UnboundedError, minimise


@dataclass(frozen=True)
class Face:
    """The points origin + sum(t[k] directions[k]) with constraints[i] . t <= slack[i] for every i."""

    origin: Vector
    directions: list[Vector]
    constraints: list[Vector]
    slack: Vector

    def point(self, position: Vector) -> Vector:
        point = self.origin
        for step, direction in zip(position, self.directions, strict=True):
            point = moved(point, step, direction)
        return point

    def is_point(self) -> bool:
        return self.way_out() is None

    def way_out(self) -> Vector | None:
        """A direction of t that leads from the origin into the face, if any does."""
        if not self.directions:
            return None
        touching = [constraint for constraint, slack in zip(self.constraints, self.slack, strict=True) if not slack]
        # The constraints include t >= 0, so any way out can be scaled to sum(t) >= 1.
        size = len(self.directions)
        constraints, limits = [*touching, [fmpq(-1)] * size], [fmpq(0)] * len(touching) + [fmpq(-1)]
        vertex = minimise(penalty_program(constraints, limits, 1, [fmpq(0)] * size))
        return vertex.coef if min(vertex.residuals) >= 0 else None

    def least_squares(self, gram: Matrix) -> Vector:
        """The position at which the sum of squared residuals is least, where `gram` is [X y]' [X y]."""
        edges = matrix([[*direction, fmpq(0)] for direction in self.directions], gram.nrows())
        products, at_origin = edges * gram, [-value for value in self.origin] + [fmpq(1)]
        squares = (products * edges.transpose()).tolist()
        return least_squares_within(squares, times(products, at_origin), self.constraints, self.slack)

    def farthest(self, aim: Vector) -> Vector:
        """A position that maximises aim . t. A high enough price on crossing a constraint keeps the optimum inside."""
        price = 16
        while True:
            with contextlib.suppress(UnboundedError):
                vertex = minimise(penalty_program(self.constraints, self.slack, price, aim))
                if min(vertex.residuals) >= 0:
                    return vertex.coef
            price *= price


def optimal_face(program: RationalProgram, vertex: RationalVertex) -> Face:
    """By complementary slackness, a residual may leave zero only on the side where its dual is at its bound."""
    sides = [(d == high) - (d == low) for d, low, high in zip(vertex.dual, program.low, program.high, strict=True)]
    return face_at(program.rows, vertex.basis, vertex.coef, vertex.residuals, sides)


def face_at(
    rows: list[Vector],
    basis: Sequence[int],
    coef: Vector,
    residuals: Vector,
    sides: list[int],
    leeway: list[Vector] | None = None,
) -> Face:
    """The points at which each row is on its side of the fit, and each basis row of side 0 stays on the fit.

    For inexact data, row i may cross by leeway[i][k] for each unit by which basis row k leaves the fit.
    """
    m = len(basis)
    loose = [slot for slot, i in enumerate(basis) if sides[i]]
    if not loose:
        return Face(coef, [], [], [])
    inverse = matrix([rows[i] for i in basis], m).inv()
    directions = [[-sides[basis[slot]] * inverse[k, slot] for k in range(m)] for slot in loose]
    rates = (matrix(rows, m) * matrix(directions, m).transpose()).tolist()
    # Of parallel constraints only the nearest matters, and on tied data few are left.
    nearest: dict[tuple[int, ...], tuple[Rational, Vector]] = {}
    for i, (side, rate) in enumerate(zip(sides, rates, strict=True)):
        if leeway is not None:
            rate = [entry - side * leeway[i][slot] for entry, slot in zip(rate, loose, strict=True)]
        if size := side * max(map(abs, rate)):
            constraint, slack = [entry / size for entry in rate], residuals[i] / size
            key = tuple(part for entry in constraint for part in (entry.p, entry.q))  # a fraction is slow to hash
            if key not in nearest or slack < nearest[key][0]:
                nearest[key] = slack, constraint
    slacks, constraints = zip(*nearest.values(), strict=True)
    return Face(coef, directions, list(constraints), list(slacks))


def penalty_program(constraints: list[Vector], limits: Vector, price: int, linear_term: Vector) -> RationalProgram:
    """Charges `price` for each unit by which constraints[i] . t exceeds limits[i]. They must have full rank."""
    return RationalProgram(
        constraints, limits, [fmpq(-price)] * len(constraints), [fmpq(0)] * len(constraints), linear_term
    )


def is_feasible(constraints: list[Vector], limits: Vector) -> bool:
    """Whether some t has constraints[i] . t <= limits[i] for every i."""
    columns = independent_columns(constraints, len(constraints[0]))
    constraints = [[constraint[j] for j in columns] for constraint in constraints]
    vertex = minimise(penalty_program(constraints, limits, 1, [fmpq(0)] * len(constraints[0])))
    return min(vertex.residuals) >= 0
