"""Large problems, after Portnoy and Koenker (1997): two passes over the data and two small solves.

A sample gives a rough fit. Rows far from it are folded into the pull, and the band of rows near it is solved. Then
every row's side is checked; rows on the wrong side join the band, or the band is widened.
"""

import functools
import math
import os
from collections.abc import Callable
from dataclasses import replace
from types import ModuleType
from typing import Any

import numpy as np

from .._base.inputs import Cells, Floats, Rows
from .native import solve_whole, table
from .program import Program, Status, Vertex

_CELLS_OF_A_CHUNK = 1 << 19
_MOST_THREADS = 8
_MOST_REPAIRS = 4
_NUDGE_SHARE = 2.0**-20


def sample_size(rows: int, width: int) -> int:
    return int(0.6 * (rows * width) ** (2 / 3))


def is_worth_folding(problem: Program) -> bool:
    rows = len(problem.y)
    return rows > 25_000 and rows > 12 * sample_size(rows, problem.width)


def solve_folded(module: ModuleType, problem: Program) -> Vertex:
    n, m = len(problem.y), problem.width
    weights = None if problem.weights is None else np.ascontiguousarray(problem.weights)
    problem = replace(problem, y=np.ascontiguousarray(problem.y), weights=weights)
    with np.errstate(all="ignore"):
        guide = _Guide(module, problem)
        # The rough fit's standard error, as a share of the rows, times enough to cover nearly all of them.
        share = 5.5 * math.sqrt(-problem.low * problem.high / 4 * m / guide.count) + 20 * m / guide.count
        while share < 0.6:
            vertex = _solve_band(module, problem, guide, share)
            if vertex is not None:
                vertex.iterations += guide.iterations
                return vertex
            share = max(3 * share, 100 * m / n)
    return solve_whole(module, problem)


@functools.cache
def _draws() -> Floats:
    """Fixed numbers scattered over [0, 1). Their count is a prime, so that they keep no step with the data."""
    words = np.arange(1, 4100, dtype=np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    words = (words ^ (words >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    return (words >> np.uint64(44)) * 2.0**-20


class _Guide:
    """The rough fit, and how far rows typically lie from it."""

    def __init__(self, module: ModuleType, problem: Program) -> None:
        n = len(problem.y)
        self.count = sample_size(n, problem.width)
        gap = n / self.count
        self.rows = ((np.arange(self.count) + _draws().take(np.arange(self.count), mode="wrap")) * gap).astype(np.intp)
        sample = problem.take(self.rows, None if problem.pull is None else problem.pull / gap)
        rough = solve_whole(module, sample, rough=True)
        stride = self.count // 1000 + 1
        probes = sample.take(np.arange(0, self.count, stride))
        design = probes.design()
        sizes = np.abs(probes.y - design @ rough.coef)
        self.start, self.nudges = rough.coef, np.zeros_like(_draws())
        if np.count_nonzero(sizes < _NUDGE_SHARE * sizes.mean()) > 8 + problem.width:
            # Many rows lie on the fit. Nudged, they spread out, and most of them can be folded like any others.
            spread = max(np.sort(sizes)[: -len(sizes) // 20].mean(), _NUDGE_SHARE * np.abs(probes.y).mean())
            self.nudges = (_draws() - 0.5) * (_NUDGE_SHARE * (spread or 1.0))
            sample.y += self.nudges[self.rows % len(self.nudges)]
            rough = solve_whole(module, sample, rough.coef, rough=True)
            sizes = np.abs(sample.y[::stride] - design @ rough.coef)
        self.coef, self.iterations = rough.coef, rough.iterations
        self.centre = design.mean(axis=0) * problem.intercept
        offsets = design - self.centre
        self.precision = 1 / (np.sqrt(np.mean(offsets**2, axis=0)) + 1e-100)
        self.scores = np.sort(sizes / np.sqrt(1 + offsets**2 @ self.precision**2))

    def width(self, share: float) -> float:
        return float(self.scores[int(share * len(self.scores))])


def _solve_band(module: ModuleType, problem: Program, guide: _Guide, share: float) -> Vertex | None:
    """None if the band is too narrow."""
    n, arguments = len(problem.y), table(problem)
    sides = np.empty(n, dtype=np.int8)
    band = guide.coef, guide.centre, guide.precision, guide.width(share), guide.nudges
    parts = _by_chunks(problem, lambda first, last: module.fold(*arguments, first, last, *band, sides))
    pulls = [part[0] for part in parts] + ([] if problem.pull is None else [problem.pull])
    squares = sum(part[1] for part in parts)
    if not math.isfinite(squares + np.array(pulls).sum()):
        return _failure(Status.ILL_CONDITIONED)
    pull = np.sum(pulls, axis=0, dtype=np.longdouble).astype(np.float64)
    # Some rows from all over keep the band's columns independent.
    pull -= _unfold(problem, sides, guide.rows[:: guide.count // (20 * problem.width) + 2])
    fitted, residuals, start, iterations = np.empty(n), np.empty(n), guide.start, 0
    for _ in range(_MOST_REPAIRS):
        rows = np.flatnonzero(sides == 0)
        inner = solve_whole(module, problem.take(rows, pull), start, folded_size=math.sqrt(squares * n / len(rows)))
        if inner.status:
            return inner if inner.status == Status.ILL_CONDITIONED else None
        sides[rows], start, iterations = inner.sides, inner.coef, iterations + inner.iterations
        settle = functools.partial(module.settle, *arguments, coef=start, sway=inner.sway, sides=sides)
        objective, error, worst = np.sum(
            _by_chunks(problem, functools.partial(settle, fitted=fitted, residual=residuals)), 0
        )
        if not math.isfinite(error):
            return _failure(Status.UNPROVED)
        if not worst:
            basis, error = rows[inner.basis], error + inner.error * n / len(rows)
            return Vertex(start, basis, inner.basis_dual, None, sides, fitted, residuals, objective, error, iterations)
        sides[rows] = 0
        misplaced = np.flatnonzero(np.abs(sides) > 1)
        if len(misplaced) > len(rows):
            break
        pull -= _unfold(problem, sides, misplaced)
    return None


def _unfold(problem: Program, sides: Cells, rows: Rows) -> Floats:
    """Moves the rows into the band, and returns their part of the pull."""
    part = problem.take(rows)
    pull = part.slopes(sides[rows]) @ part.design()
    sides[rows] = 0
    return pull


def _failure(status: Status) -> Vertex:
    nothing = np.empty(0)
    return Vertex(nothing, nothing, nothing, None, nothing, nothing, nothing, math.nan, status=status)


def _by_chunks(problem: Program, work: Callable[[int, int], Any]) -> list[Any]:
    """The chunks depend on the problem's size alone, so the sums are the same for any number of threads."""
    n = len(problem.y)
    count = math.ceil(n * (problem.width + 2) / _CELLS_OF_A_CHUNK)
    ends = [n * k // count for k in range(count + 1)]
    threads = min(_processors(), count // 2)
    if threads < 2:
        return list(map(work, ends, ends[1:]))
    try:
        from concurrent.futures import ThreadPoolExecutor

        with ThreadPoolExecutor(threads) as pool:
            return list(pool.map(work, ends, ends[1:]))
    except RuntimeError:  # Python starts no pool once the main thread has ended, nor past the limit on threads
        return list(map(work, ends, ends[1:]))


def _processors() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    limit = os.environ.get("OMP_NUM_THREADS", "")
    return min(available, int(limit) if limit.isdecimal() else _MOST_THREADS)
