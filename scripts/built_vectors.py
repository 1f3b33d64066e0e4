"""The golden vectors whose inputs are made by a rule: large tables, long descents and slow medians.

Never change one: ids are permanent. Each seed is the first at which the listing stops in both precisions and the
vector does what its comment says.
"""

import functools
import itertools
import math
from collections.abc import Iterator
from typing import Any

from pyl1.classic._twin.lwmed import lwmed
from pyl1.classic._twin.support import filled, vector
from pyl1.golden import Case
from pyl1.golden._case import make_case
from pyl1.golden._recipe import Recipe, spelt_out


def far_rows(unit: int, *rows: tuple[int, ...]) -> tuple[tuple[str, ...], ...]:
    """Rows that come last, hold most of the weight and have the greatest values.

    So the answer depends on the end of the table, and LWMED's search reaches the far end of its work array.
    In the largest tables the unit is a power of two, so that single precision holds every number exactly.
    """
    return tuple(tuple(str(unit * number) for number in row) for row in rows)


WEIGHTED = ((900, 31), (700, 33), (800, 32))
ON_A_LINE = ((9, 40), (7, 35), (8, 37))
ON_A_PLANE = ((1, 9, 40), (-8, 7, 35), (0, 8, 37))
# Far along the second predictor alone.
ON_A_RIDGE = ((35, 9_000_000, 40_000_000), (-8_000_000, 7_000_000, 35_000_000), (15, 8_000_000, 37_000_000))
RECIPES = {
    "lwmed-300-rows": Recipe(1, 297, 3, 9_999, (20_000, 0), 9_999, far_rows(1, *WEIGHTED)),
    "bl1s-300-rows": Recipe(1, 297, 3, 9_999, (500, 1), 99, far_rows(100, *ON_A_LINE)),
    "bl1-300-rows": Recipe(1, 297, 3, 9_999, (500, -1, 1), 99, far_rows(100, *ON_A_PLANE)),
    "lwmed-1000-rows": Recipe(1, 1000, 3, 999_999, (0, 0), 999_999),
    "bl1s-1000-rows": Recipe(1, 1000, 3, 999_999, (5_000, -2), 500_000),
    "bl1-1000-by-4": Recipe(2, 1000, 3, 999_999, (5_000, 1, -2, 1, -2), 500_000),
    "bl1-1000-by-5": Recipe(2, 1000, 3, 999_999, (5_000, 1, -2, 1, -2, 1), 500_000),
    "bl1-100-by-20": Recipe(2, 100, 3, 999_999, (5_000, *(1, -2) * 10), 500_000),
    "bl1-45-by-33": Recipe(3, 45, 3, 999_999, (5_000, *(1, -2) * 16, 1), 500_000),
    "bl1-24000-by-4": Recipe(1, 24_000, 0, 4_000_000, (500, 1, -1, 1, -1), 2_000_000),
    "lwmed-70000-rows": Recipe(1, 69_997, 0, 999, (2_000_000, 0), 999_999, far_rows(2**17, *WEIGHTED)),
    "bl1s-70000-rows": Recipe(9, 69_997, 0, 4_000_000, (500, 1), 9_999, far_rows(2**35, *ON_A_LINE)),
    "bl1-70000-by-2": Recipe(4, 69_997, 0, 4_000_000, (500, -1, 1), 9_999, far_rows(10**5, *ON_A_RIDGE)),
    # At these sizes N/M*J in single, N/M*J in double, and J/M*N in either fall just short of a start row.
    "bl1-26-by-21": Recipe(1, 26, 3, 999_999, (5_000, *(1, -2) * 10, 1), 500_000),
    "bl1-30-by-21": Recipe(1, 30, 3, 999_999, (5_000, *(1, -2) * 10, 1), 500_000),
    "bl1-44-by-21": Recipe(1, 44, 3, 999_999, (5_000, *(1, -2) * 10, 1), 500_000),
}


def built_cases() -> Iterator[tuple[Case, str]]:
    """Each with its tags."""
    for id, recipe in RECIPES.items():
        yield from_recipe(id, recipe), "recipe"
    yield slow_median("lwmed-slow-median", 440), "long"
    yield long_bl1s("bl1s-zigzag-short", 30), "long"
    yield long_bl1s("bl1s-zigzag-long", 510), "long"
    yield long_bl1("bl1-zigzag-short", 12), "long"
    yield long_bl1("bl1-zigzag-long", 340), "long"


def from_recipe(id: str, recipe: Recipe) -> Case:
    return Case(id, id.partition("-")[0], *spelt_out(recipe))


def zigzag(turns: int) -> list[tuple[int, int]]:
    """Points (x, y) on which BL1S, from the first, takes about two iterations for each turn.

    With its pivots at x = -1 and x = 1 in turn, BL1S is coordinate descent on the line's heights there. The points at
    x = 0 make a narrow valley, and the others are put just where each search across the valley ends.
    """
    left, right = [-(4 * turns + 10)], []
    for turn in range(turns):
        imbalance = 2 * (turns - turn) - 1  # how many more of that side's points lie ahead than behind
        right.append(4 * imbalance - left[-1])
        left.append(-4 * (imbalance - 2) - right[-1])
    left += [left[-1] - 8 * step for step in range(1, turns)]
    right += [right[-1] + 8 * step for step in range(1, turns + 1)]
    valley = range(1 - 4 * turns, 4 * turns, 2)
    return [(-1, y) for y in left] + [(1, y) for y in right] + [(0, y) for y in valley]


def long_bl1s(id: str, turns: int) -> Case:
    first, *points = zigzag(turns)
    points.insert((len(points) + 1) // 2 - 1, first)  # the listing starts at row N/2
    return make_case(id, "bl1s", [[x] for x, _ in points], [y for _, y in points])


def long_bl1(id: str, turns: int) -> Case:
    """The same, after a predictor without ties whose coefficient one far row holds near zero."""
    points = zigzag(turns)
    first, *rows = [(place - len(points) // 2, x, y) for place, (x, y) in enumerate(points)]
    n = len(points) + 1
    rows.insert(n // 3 - 1, (10**9, 0, 0))  # the listing starts at rows N/3 and 2N/3
    rows.insert(2 * n // 3 - 1, first)
    return make_case(id, "bl1", [row[:-1] for row in rows], [row[-1] for row in rows])


@functools.total_ordering
class _Undecided:
    """A positive value that is fixed only when a comparison needs it, and then as low as it can be.

    This is McIlroy's adversary for quicksort (1999): each split that the sort chooses turns out to be nearly the least.
    """

    def __init__(self, fixed: list["_Undecided"]) -> None:
        self.fixed, self.value = fixed, math.inf

    def __eq__(self, other: object) -> bool:
        return self is other

    def __lt__(self, other: Any) -> bool:
        if not isinstance(other, _Undecided):
            return False
        if self.value == other.value == math.inf:
            self.fixed.append(self)
            self.value = len(self.fixed)
        return self.value < other.value


def slow_median(id: str, rows: int) -> Case:
    """Equal weights, and values on which each round of LWMED rules out only two rows."""
    fixed: list[_Undecided] = []
    values = [_Undecided(fixed) for _ in range(rows)]
    lwmed(rows, vector(values), filled(rows, 1), filled(rows, 0))
    rest = itertools.count(len(fixed) + 1)
    return make_case(id, "lwmed", [[1]] * rows, [next(rest) if v.value == math.inf else v.value for v in values])
