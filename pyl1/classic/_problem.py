"""Checks the input of a classic regression routine."""

import numbers
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._data import read_face_values
from ._numbers import Arithmetic
from ._twin.support import no_row

MOST_CELLS = 2**30  # keeps the listing's index arithmetic within a default Fortran integer


def read_problem(arithmetic: Arithmetic, X: Any, y: Any, *, line: bool) -> tuple[inputs.Cells, inputs.Cells]:
    name = "x" if line else "X"
    if X is None:
        raise InputError(f"{name} must be a sequence of numbers, not None: the published code needs a predictor")
    X, y, _ = read_face_values(X, y, names=(name, "y"))
    rows, columns = X.shape
    if rows * (columns + 1) > MOST_CELLS:
        raise InputError(f"{name} is past the limit of {MOST_CELLS:,} cells")
    predictors, response = arithmetic.read(X, name, 2), arithmetic.read(y, "y", 1)
    if columns == 0:
        raise InputError(f"{name} is empty: it has no columns")
    if line and columns != 1:
        raise InputError(f"a line takes one column of x, not {columns}")
    if rows <= columns:
        raise InputError(f"too few rows: {columns + 1} coefficients need at least {columns + 1}, not {rows}")
    return predictors, response


def start_rows(start: Any, X: Any, y: Any) -> list[int]:
    """One first pivot for each column, counted from 1; no_row leaves the choice to the listing."""
    X, y, _ = read_face_values(X, y)
    rows, columns = X.shape
    if start is None:
        return [no_row] * columns
    if isinstance(start, str) and start == "least_squares":
        return [int(row) + 1 for row in _nearest_to_least_squares(X, y)[:columns]]
    chosen = np.atleast_1d(np.array(start, dtype=object)).tolist()
    if any(isinstance(row, bool) or not isinstance(row, numbers.Integral) for row in chosen):
        raise InputError(f"start must be row numbers or 'least_squares', not {start!r}")
    if len(chosen) != columns:
        raise InputError(f"start must name one row for each of the {columns} column(s), not {len(chosen)}")
    for row in chosen:
        if not 0 <= row < rows:
            raise InputError(f"start row {row} is out of range: the rows are 0 to {rows - 1}")
    return [int(row) + 1 for row in chosen]


def _nearest_to_least_squares(X: Any, y: Any) -> inputs.Rows:
    """Section 4.4 of Bidabad's "New Algorithms": rows by the size of their least-squares residual."""
    table = np.column_stack([inputs.floats(X, "X", 2), inputs.floats(y, "y", 1)])
    for _ in range(2):  # the first round guards against overflow, the second evens out the centred columns
        table /= np.maximum(np.abs(table).max(axis=0), np.finfo(float).tiny)
        table -= table.mean(axis=0)
    predictors, response = table[:, :-1], table[:, -1]
    residuals = response - predictors @ np.linalg.lstsq(predictors, response)[0]
    return np.argsort(np.abs(residuals), kind="stable")
