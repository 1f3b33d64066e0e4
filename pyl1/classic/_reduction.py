"""Equations (63) to (96) of Bidabad's "New Algorithms": a regression through pivot rows, as a weighted median."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from .._base.inputs import Cells


class Reduction(NamedTuple):
    values: Cells
    """For each row, the last coefficient of the fit through the pivots and that row: r in (92)."""
    weights: Cells
    """w in (91), before its magnitude is taken."""
    triangle: list[Cells]
    """Each pivot's remaining predictors and its y, as they stood when the origin moved to it."""

    def coef(self, last: Any) -> list[Any]:
        """The recursion (96), from the last coefficient back to the intercept."""
        coef = [last]
        for *predictors, rest in reversed(self.triangle):
            for x, b in zip(predictors, coef, strict=True):
                rest = rest - b * x
            coef.insert(0, rest)
        return coef


def reduce_to_median(X: Cells, y: Cells, pivots: Sequence[int]) -> Reduction:
    """Moves the origin to each pivot in turn and divides by the first column left. Nothing guards against ties."""
    table, triangle = np.column_stack([X, y]), []
    weights: Any = 1
    with np.errstate(all="ignore"):
        for pivot in pivots:
            triangle.append(table[pivot].copy())
            table = table - table[pivot : pivot + 1]
            weights = weights * table[:, 0]
            table = table[:, 1:] / table[:, :1]
    # Properties 5 and 6: the pivots' own entries are set, not computed.
    values, rows = table[:, 0], list(pivots)
    values[rows] = weights[rows] = y[rows] - y[rows]
    return Reduction(values, weights, triangle)
