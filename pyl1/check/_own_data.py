"""A user's own data as the one case of a check."""

from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._data import read_face_values
from ..exact._internal import read_tau
from ..golden import Case
from ..golden._internal import GENERAL_ROUTINES, make_case

# Every case is held in memory as text, at some hundreds of bytes a row.
MOST_ROWS, MOST_CELLS, MOST_PREDICTORS = 1_000_000, 6_000_000, 100

Data = tuple[Any, ...]

ARGUMENTS = {
    "lwmed": ("values", "weights"),
    "bl1s": ("x", "y"),
    "bl1": ("X", "y"),
    "quantile": ("X", "y", "tau", "weights"),
    "minimax": ("X", "y", "weights"),
}


def is_own_data(case: Case) -> bool:
    return case.id == f"{case.routine}-data"


def case_of(routine: str, data: Data, takes_few_rows: bool) -> Case:
    """`data` holds the routine's arguments. Those after the first two may be left out."""
    names = ARGUMENTS[routine]
    if not isinstance(data, tuple | list) or not 2 <= len(data) <= len(names):
        whole = f", or ({', '.join(names)})" * (len(names) > 2)
        raise InputError(f"data must be the pair ({', '.join(names[:2])}){whole}")
    given = dict(zip(names, data, strict=False))
    x_name, y_name = names[1::-1] if routine == "lwmed" else names[:2]
    is_general = routine in GENERAL_ROUTINES
    weights = given.get("weights") if is_general else None
    X, y, weights = read_face_values(given[x_name], given[y_name], weights, not is_general, (x_name, y_name))
    _require_a_fit_size(routine, len(y), X.shape[1], takes_few_rows or is_general)
    if weights is not None and (inputs.finite_floats(weights, "weights", 1) < 0).any():
        raise InputError("a weight cannot be negative")
    spelt_weights = None if weights is None else _decimals(weights, "weights")
    tau = _tau(given["tau"]) if given.get("tau") is not None else None
    return make_case(f"{routine}-data", routine, _decimals(X, x_name), _decimals(y, y_name), spelt_weights, tau)


def require_precision_holds(case: Case, precision: str) -> None:
    arguments = case.arguments(precision)  # refuses numbers that are too large
    if case.routine == "quantile" and not 0 < arguments[2] < 1:
        raise InputError(f"{precision} precision rounds tau, {case.tau}, to {arguments[2]:g}")


def _require_a_fit_size(routine: str, rows: int, columns: int, takes_few_rows: bool) -> None:
    if routine in ("lwmed", "bl1s") and columns != 1:
        wanted = "weights" if routine == "lwmed" else "x"
        raise InputError(f"{routine} takes one column of {wanted}, not {columns}; choose one (--x), or check bl1")
    if not 1 <= columns <= MOST_PREDICTORS + (routine in GENERAL_ROUTINES):
        raise InputError(f"{routine} is checked on 1 to {MOST_PREDICTORS} predictors, not {columns}")
    if rows > MOST_ROWS or rows * (columns + 1) > MOST_CELLS:
        raise InputError(f"the data are past the limit of {MOST_ROWS:,} rows or {MOST_CELLS:,} cells")
    if routine != "lwmed" and rows <= columns and not takes_few_rows:
        raise InputError(f"too few rows: {columns + 1} coefficients need at least {columns + 1}, not {rows}")


def _tau(given: Any) -> str:
    return repr(float(read_tau(given)))


def _decimals(cells: inputs.Cells, name: str) -> list[Any]:
    """Text stays as it was written; any other number becomes the shortest decimal that reads as the same double."""
    spelt = inputs.finite_floats(cells, name, cells.ndim).astype(object)
    if cells.dtype.kind in "OU":
        is_text = np.vectorize(lambda cell: isinstance(cell, str))(cells)
        spelt[is_text] = cells[is_text]
    return spelt.tolist()
