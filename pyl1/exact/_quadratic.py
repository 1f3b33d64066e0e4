"""Least squares within a polytope, by Goldfarb and Idnani's dual method.

Each wall that it adds raises the objective, so no set of walls comes back, however degenerate the polytope.
"""

from flint import fmpq

from ._rational import Vector, column, dot, matrix, moved, times


def least_squares_within(gram: list[Vector], aim: Vector, walls: list[Vector], slack: Vector) -> Vector:
    """Minimises t'(gram)t / 2 - aim . t with walls[i] . t <= slack[i]. Some t must meet them all."""
    size = len(aim)
    point = matrix(gram, size).solve(column(aim)).entries()
    all_walls = matrix(walls, size)
    active: list[Vector] = []
    multipliers: Vector = []
    while True:
        excess = moved(times(all_walls, point), -1, slack)
        crossed = max(range(len(walls)), key=excess.__getitem__)
        if excess[crossed] <= 0:
            return point
        wall, added = walls[crossed], fmpq(0)
        while (beyond := dot(wall, point) - slack[crossed]) > 0:
            direction, changes = _response(gram, active, wall)
            steps = [
                (-held / change, j)
                for j, (held, change) in enumerate(zip(multipliers, changes, strict=True))
                if change < 0
            ]
            step, released = min(steps + ([(-beyond / dot(wall, direction), -1)] if any(direction) else []))
            point, multipliers, added = moved(point, step, direction), moved(multipliers, step, changes), added + step
            if released >= 0:
                del active[released], multipliers[released]
        active.append(wall)
        multipliers.append(added)


def _response(gram: list[Vector], active: list[Vector], wall: Vector) -> tuple[Vector, Vector]:
    """How the point and the active walls' multipliers change as the new wall's multiplier rises by 1."""
    size, zeros = len(gram), [fmpq(0)] * len(active)
    rows = [row + [held[j] for held in active] for j, row in enumerate(gram)] + [held + zeros for held in active]
    response = matrix(rows, len(rows)).solve(column([-entry for entry in wall] + zeros)).entries()
    return response[:size], response[size:]
