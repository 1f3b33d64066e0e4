"""Least squares within a polytope, by Goldfarb and Idnani's dual method.

Each constraint that it adds raises the objective, so no set of constraints comes back, however degenerate the polytope.
"""

from flint import fmpq

from ._rational import Vector, column, dot, matrix, moved, times


def least_squares_within(gram: list[Vector], aim: Vector, constraints: list[Vector], slack: Vector) -> Vector:
    """Minimises t'(gram)t / 2 - aim . t with constraints[i] . t <= slack[i]. Some t must meet them all."""
    size = len(aim)
    point = matrix(gram, size).solve(column(aim)).entries()
    all_constraints = matrix(constraints, size)
    active: list[Vector] = []
    multipliers: Vector = []
    while True:
        excess = moved(times(all_constraints, point), -1, slack)
        crossed = max(range(len(constraints)), key=excess.__getitem__)
        if excess[crossed] <= 0:
            return point
        constraint, added = constraints[crossed], fmpq(0)
        while (beyond := dot(constraint, point) - slack[crossed]) > 0:
            direction, changes = _response(gram, active, constraint)
            steps = [
                (-held / change, j)
                for j, (held, change) in enumerate(zip(multipliers, changes, strict=True))
                if change < 0
            ]
            step, released = min(steps + ([(-beyond / dot(constraint, direction), -1)] if any(direction) else []))
            point, multipliers, added = moved(point, step, direction), moved(multipliers, step, changes), added + step
            if released >= 0:
                del active[released], multipliers[released]
        active.append(constraint)
        multipliers.append(added)


def _response(gram: list[Vector], active: list[Vector], constraint: Vector) -> tuple[Vector, Vector]:
    """How the point and the active constraints' multipliers change as the new constraint's multiplier rises by 1."""
    size, zeros = len(gram), [fmpq(0)] * len(active)
    rows = [row + [held[j] for held in active] for j, row in enumerate(gram)] + [held + zeros for held in active]
    response = matrix(rows, len(rows)).solve(column([-entry for entry in constraint] + zeros)).entries()
    return response[:size], response[size:]
