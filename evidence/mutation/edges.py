"""The edges and vertices of a small L1 problem in rationals, remembered so that many solvers can share them."""

import functools
from collections.abc import Iterable
from typing import NamedTuple

from flint import fmpq, fmpq_mat

from pyl1.golden import Case

Rows = tuple[int, ...]


class Vertex(NamedTuple):
    coef: tuple[fmpq, ...]
    objective: fmpq
    on_the_fit: Rows
    entering: Rows
    """The rows that could join the edge's pivots here, in order."""
    heaviest: int
    """The one of those with the greatest weight."""


class Edges:
    def __init__(self, case: Case) -> None:
        design, y = case.regression()
        self.design = [[fmpq(*entry.as_integer_ratio()) for entry in row] for row in design]
        self.y = [fmpq(*value.as_integer_ratio()) for value in y]
        self.n, self.m = len(y), len(design[0])
        self._matrix = fmpq_mat(self.design)
        self.rank = functools.cache(self._rank)
        self.medians = functools.cache(self._medians)

    def _rank(self, rows: Rows) -> int:
        return int(fmpq_mat([self.design[row] for row in rows]).rank())

    def independent(self, rows: Iterable[int], count: int) -> Rows:
        """The first `count` of these rows that do not depend on earlier ones."""
        chosen: Rows = ()
        for row in rows:
            if len(chosen) < count and self.rank(tuple(sorted((*chosen, row)))) > len(chosen):
                chosen += (row,)
        return chosen

    def _medians(self, pivots: Rows) -> tuple[Vertex, Vertex]:
        """The lower and the upper end of the best stretch of the edge through these m - 1 independent rows."""
        held = [self.design[row] for row in pivots]
        # The edge is measured by the last coefficient that varies along it.
        systems = (fmpq_mat([*held, [int(i == j) for i in range(self.m)]]) for j in reversed(range(self.m)))
        system = next(system for system in systems if system.det())
        line = system.solve(fmpq_mat([*([self.y[row], 0] for row in pivots), [0, 1]]))
        fitted = (self._matrix * line).tolist()
        parts = [(value - base, slope) for value, (base, slope) in zip(self.y, fitted, strict=True)]
        steps = sorted((rest / weight, abs(weight)) for rest, weight in parts if weight)
        half, so_far, ends = sum(weight for _, weight in steps) / 2, 0, []
        for step, weight in steps:
            so_far += weight
            ends += [step] * ((so_far >= half) + (so_far > half) - len(ends))

        def vertex(step: fmpq) -> Vertex:
            residuals = [rest - step * weight for rest, weight in parts]
            on_the_fit = tuple(row for row, residual in enumerate(residuals) if not residual)
            entering = tuple(row for row in on_the_fit if parts[row][1])
            heaviest = max(entering, key=lambda row: abs(parts[row][1]))
            coef = tuple(base + step * slope for base, slope in line.tolist())
            return Vertex(coef, sum(map(abs, residuals)), on_the_fit, entering, heaviest)

        lower = vertex(ends[0])
        return lower, lower if ends[0] == ends[1] else vertex(ends[1])
