"""The twin of columns.f90."""

from typing import Any

from .support import Vector, span


def col1(first: int, last: int, origin: Any, column: Vector) -> None:
    # [Step 1, start] Move a column's origin to the pivot.
    for row in span(first, last):
        column[row] = column[row] - origin


def col2(first: int, last: int, level: int, origin: Any, divisor: Vector, weights: Vector, values: Vector) -> None:
    # [Step 1, start] Turn the eliminated column into weights.
    for row in span(first, last):
        if level == 1:
            weights[row] = divisor[row]
        else:
            weights[row] = weights[row] * divisor[row]
        values[row] = (values[row] - origin) / divisor[row]


def col3(first: int, last: int, divisor: Vector, column: Vector) -> None:
    # [Step 1, start] Divide a column by the eliminated one.
    for row in span(first, last):
        column[row] = column[row] / divisor[row]
