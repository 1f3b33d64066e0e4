"""`pyl1 check --data`: a table, or an input that a check saved, as the routine's arguments."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._base.errors import InputError
from .._base.text import printable
from .._data.reader import Request
from ..check._internal import MOST_CELLS, MOST_ROWS
from ..golden._internal import GENERAL_ROUTINES
from .files import LoadedFile, read
from .tables import decimals


class ModelOptions(NamedTuple):
    """What the options say of a quantile or minimax problem."""

    tau: str | None = None
    weights: str | None = None
    intercept: bool = True


class OwnData(NamedTuple):
    arguments: tuple[Any, ...]
    note: str
    """Which columns they are."""
    precision: str | None
    """That which a saved input names."""


def read_own_data(path: str, request: Request, routine: str, model: ModelOptions) -> OwnData:
    if routine not in GENERAL_ROUTINES and model != ModelOptions():
        raise InputError(f"--tau, --weights and --no-intercept go with quantile or minimax; {routine} takes none")
    if routine == "minimax" and model.tau is not None:
        raise InputError("--tau goes with --routine quantile; a minimax fit has none")
    request = replace(request, weights=model.weights, intercept=model.intercept)
    data = read(path, request, exact=True, most_rows=MOST_ROWS, most_cells=MOST_CELLS)
    head = data.table.port_input
    if head and head.routine != routine and head.routine in GENERAL_ROUTINES:
        raise InputError(f"{data.name} is an input for {head.routine}, so give --routine {head.routine}")
    if head and head.routine == routine and routine in GENERAL_ROUTINES:
        if model != ModelOptions() or request.x or request.y:
            raise InputError(f"{data.name} is a saved input, which states its own design, weights and any tau")
        arguments, roles = _of_a_saved_input(data, head.tau)
    elif routine in GENERAL_ROUTINES:
        arguments, roles = _of_a_table(data, routine, model)
    else:
        arguments, roles = _of_a_published_routine(data, routine)
    note = f"Data: {data.name}, {len(data.design.y):,} rows; {roles}."
    return OwnData(arguments, printable(note), head.precision if head else None)


def _of_a_published_routine(data: LoadedFile, routine: str) -> tuple[tuple[Any, ...], str]:
    y_name = data.table.y_name
    if not data.terms:
        needed = "weights" if routine == "lwmed" else "a predictor"
        raise InputError(f"{data.name}: {routine} needs {needed}, but the only column is {y_name}")
    X, y = decimals(data)
    y_role, x_role = ("values", "weights") if routine == "lwmed" else ("response", "predictors")
    return (y, X) if routine == "lwmed" else (X, y), f"{y_role}: {y_name}; {x_role}: {', '.join(data.terms)}"


def _of_a_saved_input(data: LoadedFile, tau: str | None) -> tuple[tuple[Any, ...], str]:
    columns, y = decimals(data)
    return (columns[:, 1:], y, *filter(None, [tau]), columns[:, 0]), "a saved input"


def _of_a_table(data: LoadedFile, routine: str, model: ModelOptions) -> tuple[tuple[Any, ...], str]:
    """As in `pyl1 fit`, the design gets an intercept, unless it has a column of ones already."""
    rows = data.design.complete_rows()  # a row of weight zero is part of the test
    (X, y), names = decimals(data, rows), list(data.terms)
    if model.intercept and not (X.astype(float) == 1).all(axis=0).any():
        X, names = np.column_stack([np.full(len(y), "1", dtype=object), X]), ["a column of ones", *names]
    tau = [model.tau or "0.5"] * (routine == "quantile")
    roles = [f"response: {data.table.y_name}", f"design: {', '.join(names)}", *(f"tau: {one}" for one in tau)]
    roles += [f"weights: {data.table.weights.name}"] if data.table.weights else []
    return (X, y, *tau, data.design.face_values(rows).weights), "; ".join(roles)
