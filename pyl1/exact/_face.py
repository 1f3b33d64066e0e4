"""The set of all optima of a program, seen from one optimal vertex."""

import contextlib
from dataclasses import dataclass

from flint import fmpq

from ._program import RationalProgram
from ._rational import Vector, independent_columns, matrix, moved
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
        """Whether no direction leads from the origin into the face."""
        if not self.directions:
            return True
        touching = [constraint for constraint, slack in zip(self.constraints, self.slack, strict=True) if not slack]
        # The constraints include t >= 0, so any way out can be scaled to sum(t) >= 1.
        return not is_feasible([*touching, [fmpq(-1)] * len(self.directions)], [fmpq(0)] * len(touching) + [fmpq(-1)])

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
    m = len(vertex.basis)
    sides = [(d == high) - (d == low) for d, low, high in zip(vertex.dual, program.low, program.high, strict=True)]
    loose = [slot for slot, i in enumerate(vertex.basis) if sides[i]]
    if not loose:
        return Face(vertex.coef, [], [], [])
    inverse = matrix([program.rows[i] for i in vertex.basis], m).inv()
    directions = [[-sides[vertex.basis[slot]] * inverse[k, slot] for k in range(m)] for slot in loose]
    rates = (matrix(program.rows, m) * matrix(directions, m).transpose()).tolist()
    # Of parallel constraints only the nearest matters, and on tied data few are left.
    nearest: dict[tuple[Vector, ...], Vector] = {}
    for side, rate, residual in zip(sides, rates, vertex.residuals, strict=True):
        if size := max(map(abs, rate)):
            constraint, slack = tuple(side * entry / size for entry in rate), side * residual / size
            nearest[constraint] = min(slack, nearest.get(constraint, slack))
    return Face(vertex.coef, directions, [list(constraint) for constraint in nearest], list(nearest.values()))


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
