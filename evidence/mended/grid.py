"""Every problem of a small integer grid, and the comparison of the mended routines with brute force on it."""

import functools
import itertools
from collections.abc import Iterator
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from flint import fmpq_mat

from pyl1 import mended

Row = tuple[int, ...]
"""The predictors, and then y. For a median, the weight and then the value."""

# The minima are ratios of small whole numbers, so a wrong vertex misses by a million times more than this in double,
# and a hundred times more in single.
TOLERANCE = {"double": 1e-12, "single": 1e-5, "exact": 0}


class Grid(NamedTuple):
    routine: str
    levels: tuple[range, ...]
    """The values that each entry of a row may take."""
    most_rows: int

    @property
    def rows(self) -> list[Row]:
        return list(itertools.product(*self.levels))

    @property
    def size(self) -> int:
        return sum(len(self.rows) ** n for n in range(1, self.most_rows + 1))

    def problems(self, numbers: range) -> Iterator[tuple[Row, ...]]:
        """Every list of rows has one number, since the order of the rows steers the descent."""
        rows = self.rows
        for number in numbers:
            problem, rest = [], number + 1
            while rest:
                rest, place = divmod(rest - 1, len(rows))
                problem.append(rows[place])
            yield tuple(problem)

    def __str__(self) -> str:
        entries = ", ".join(f"{level[0]} to {level[-1]}" for level in self.levels)
        return f"{self.routine}, up to {self.most_rows} rows of ({entries})"


GRIDS = (
    Grid("lwmed", (range(3), range(-1, 2)), 6),
    Grid("bl1s", (range(3), range(-1, 2)), 6),
    Grid("bl1s", (range(5), range(-2, 3)), 4),
    Grid("bl1", (range(3), range(3), range(-1, 2)), 4),
    Grid("bl1", (range(2), range(2), range(-1, 2)), 5),
    Grid("bl1", (range(2), range(2), range(2), range(2)), 5),
)


def regression(routine: str, problem: tuple[Row, ...]) -> tuple[np.ndarray, np.ndarray]:
    """The design, with its ones, and the response."""
    table = np.array(problem)
    if routine == "lwmed":
        return table[:, :1], table[:, 0] * table[:, 1]
    return np.insert(table[:, :-1], 0, 1, axis=1), table[:, -1]


@functools.lru_cache(maxsize=100_000)
def brute_force(routine: str, problem: tuple[Row, ...]) -> Fraction:
    """The least objective over the fits through every set of rows that determines one."""
    design, y = regression(routine, problem)
    reduced, rank = fmpq_mat(design.tolist()).rref()
    if rank == 0:
        return Fraction(int(abs(y).sum()))
    design = design[:, [next(j for j, entry in enumerate(row) if entry) for row in reduced.tolist()[:rank]]]
    whole, response, objectives = fmpq_mat(design.tolist()), fmpq_mat(y[:, None].tolist()), []
    for rows in map(list, itertools.combinations(range(len(y)), rank)):
        square = fmpq_mat(design[rows].tolist())
        if square.det():
            coef = square.solve(fmpq_mat(y[rows, None].tolist()))
            objectives.append(sum(map(abs, (response - whole * coef).entries())))
    return Fraction(str(min(objectives)))


def solve(routine: str, problem: tuple[Row, ...], precision: str) -> Any:
    table = np.array(problem)
    options: Any = {"precision": precision, "engine": "python" if precision == "exact" else "fortran"}
    if routine == "lwmed":
        return mended.lwmed_run(table[:, 1], table[:, 0], **options)
    return getattr(mended, routine)(table[:, :-1], table[:, -1], **options)


def flaw(routine: str, problem: tuple[Row, ...], precision: str, run: Any) -> str | None:
    design, y = regression(routine, problem)
    number = object if precision == "exact" else float
    coef, dual = np.array(run.coef, dtype=number), np.array(run.dual, dtype=number)
    minimum, tolerance = brute_force(routine, tuple(sorted(problem))), TOLERANCE[precision]
    if run.status != "optimal":
        return run.status
    if not abs(abs(y - design @ coef).sum() - minimum) <= tolerance:
        return f"the coefficients miss the minimum, {minimum}"
    if not (abs(dual).max() <= 1 and abs(dual @ design).max() <= tolerance and abs(dual @ y - minimum) <= tolerance):
        return "the dual proves nothing"
    return None


def flaws(grid: Grid, numbers: range) -> list[str]:
    """The Fortran meets every problem. The exact twin, which is slow, meets those whose rows are in rising order."""
    found = []
    for problem in grid.problems(numbers):
        for precision in ("double", "single", "exact") if list(problem) == sorted(problem) else ("double", "single"):
            if text := flaw(grid.routine, problem, precision, solve(grid.routine, problem, precision)):
                found.append(f"{grid.routine}, {precision}, rows {problem}: {text}")
    return found
