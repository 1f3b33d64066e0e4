"""The caller's data as doubles, and which of its rows take part."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._base import inputs
from .._base.errors import InputError
from .._base.inputs import Cells, Floats, Rows
from .._solver import Program

MOST_COLUMNS = 2000
_DOUBLE = np.dtype(np.float64)
_MOST_CELLS_COPIED = 1 << 15
_ADVICE = '; missing="drop" leaves such rows out'


@dataclass(slots=True)
class Data:
    X: Floats
    y: Floats
    weights: Floats | None
    intercept: bool
    is_shared: bool
    """Whether the arrays are the caller's own, who may change them after the fit."""
    rows: Rows | None = None
    """Those with no missing value and a positive weight; None for all."""
    labels: tuple[str, ...] | None = None
    given: tuple[Any, ...] | None = None
    """X, y and the weights as they were passed, if doubles may not hold them exactly."""

    def problem(self, tau: float = 0.5) -> Program:
        whole = Program(self.X, self.intercept, self.y, self.weights, 2 * tau - 2, 2 * tau)
        return whole if self.rows is None else whole.take(self.rows)

    def names(self) -> tuple[str, ...]:
        labels = self.labels or tuple(f"x{j + 1}" for j in range(self.X.shape[1]))
        return ("intercept", *labels) if self.intercept else labels

    def require_finite(self) -> None:
        """Left until a solver fails on ordinary input, since it would cost a pass over the data."""
        if self.rows is None:
            inputs.require_finite(self.X, "X", _ADVICE)
            inputs.require_finite(self.y, "y", _ADVICE)


def read_data(X: Any, y: Any, weights: Any, intercept: Any, missing: Any) -> Data:
    if intercept is not True and not (isinstance(intercept, int | np.bool_) and intercept in (0, 1)):
        raise InputError(f"intercept must be True or False, not {intercept!r}")
    is_plain = type(X) is type(y) is np.ndarray and X.dtype is y.dtype is _DOUBLE and X.ndim == 2 and y.ndim == 1
    if is_plain and weights is None and missing == "raise" and 0 < X.shape[1] <= MOST_COLUMNS and len(X) == len(y) > 0:
        if X.size > _MOST_CELLS_COPIED:
            return Data(X, y, None, bool(intercept), True)
        return Data(X.copy(), y.copy(), None, bool(intercept), False)
    return _read_any(X, y, weights, bool(intercept), missing)


def _read_any(X: Any, y: Any, weights: Any, intercept: bool, missing: Any) -> Data:
    inputs.require_choice(missing, "missing", ("raise", "drop"))
    response = inputs.cells(y, "y", 1)
    given = {"X": np.empty((len(response), 0)) if X is None else inputs.cells(X, "X", 2), "y": response}
    if weights is not None:
        given["weights"] = inputs.cells(weights, "weights", 1)
    inputs.require_same_length(**given)
    inputs.require_coefficients(given["X"].shape[1], intercept)
    if given["X"].shape[1] > MOST_COLUMNS:
        raise InputError(f"X has {given['X'].shape[1]:,} columns, past the limit of {MOST_COLUMNS:,}")
    is_shared = given["X"].size > _MOST_CELLS_COPIED
    given = given if is_shared else {name: cells.copy() for name, cells in given.items()}
    arrays = {name: inputs.floats(cells, name, cells.ndim) for name, cells in given.items()}
    data = Data(arrays["X"], arrays["y"], arrays.get("weights"), intercept, is_shared, labels=labels_of(X))
    if any(cells.dtype.kind in "iuOU" or cells.itemsize > 8 for cells in given.values()):
        data.given = (given["X"], given["y"], given.get("weights"))
    if missing == "drop" or weights is not None:
        data.rows = _rows_in_use(arrays, missing == "drop")
    return data


def labels_of(X: Any) -> tuple[str, ...] | None:
    """A data frame's column names, or a series' name."""
    if hasattr(X, "columns"):
        return tuple(map(str, X.columns))
    return (X.name,) if isinstance(getattr(X, "name", None), str) and X.name else None


def _rows_in_use(arrays: dict[str, Floats], drop: bool) -> Rows | None:
    used: Cells = np.ones(len(arrays["y"]), dtype=bool)
    for name, array in arrays.items():
        gaps = np.isnan(array)
        if drop and gaps.any():
            used &= ~gaps.reshape(len(array), -1).any(axis=1)
            array = np.where(gaps, 0.0, array)
        inputs.require_finite(array, name, _ADVICE)
    if not used.any():
        raise InputError("every row has a missing value")
    if "weights" in arrays:
        inputs.require_usable_weights(np.where(used, arrays["weights"], 0.0))
        used &= arrays["weights"] > 0
    return None if used.all() else np.flatnonzero(used)
