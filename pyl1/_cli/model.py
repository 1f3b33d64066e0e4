"""The options that turn a table into a regression model."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import click
import numpy as np

from .._base.errors import InputError
from .._base.inputs import Cells, fractions
from .._data.reader import Request, Table
from .files import read

MOST_EXACT_ROWS, MOST_EXACT_CELLS, MOST_EXACT_TERMS = 100_000, 1_000_000, 100

_OPTIONS = [
    click.option(
        "--degree", type=click.IntRange(1, 30), default=1, metavar="K", help="Add each predictor's powers up to K."
    ),
    click.option("--intercept/--no-intercept", default=True, help="Whether to fit an intercept.  [default: yes]"),
    click.option("--weights", metavar="COL", help="A column of weights, none negative."),
]


def model_options(command: Callable[..., int]) -> Callable[..., int]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


class _Columns:
    """An array with column names, as `pyl1.fit` takes from a data frame."""

    def __init__(self, cells: Cells, columns: list[str]) -> None:
        self.cells, self.columns = cells, columns

    def __array__(self, *_: Any, **__: Any) -> Cells:
        return self.cells


@dataclass(frozen=True)
class Model:
    table: Table
    degree: int
    intercept: bool

    @property
    def terms(self) -> list[str]:
        return [name if k == 1 else f"{name}^{k}" for name in self.table.x_names for k in range(1, self.degree + 1)]

    @property
    def names(self) -> list[str]:
        return ["intercept"] * self.intercept + self.terms

    def powers(self, X: Cells) -> Cells:
        if self.degree == 1:
            return X
        with np.errstate(over="ignore"):
            return np.stack([X**k for k in range(1, self.degree + 1)], axis=2).reshape(len(X), -1)

    def data(self, exact: bool) -> tuple[_Columns, Cells, Cells | None]:
        """X, y and the weights."""
        X, y, weights = self.table.columns(exact)
        if self.degree > 1 and not np.isfinite(self.powers(np.abs(self.table.columns()[0]).max(axis=0)[None])).all():
            raise InputError(f"a predictor to the power {self.degree} is too large for floating point")
        return _Columns(self.powers(fractions(X, "X", 2) if exact else X), self.terms), y, weights


def read_model(file: str, request: Request, exact: bool, degree: int, intercept: bool, weights: str | None) -> Model:
    limits = {"most_rows": MOST_EXACT_ROWS, "most_cells": MOST_EXACT_CELLS // degree} if exact else {}
    model = Model(read(file, request, weights=weights, exact=exact, **limits), degree, intercept)
    head = model.table.port_input
    if head and head.routine == "lwmed" and not (weights or request.x):
        raise InputError(
            f"{model.table.name} holds LWMED's values and weights, not a regression; "
            "give --weights weight for their weighted median, or --x weight to fit a line all the same"
        )
    if exact and len(model.terms) > MOST_EXACT_TERMS:
        raise InputError(f"{len(model.terms)} terms are past the limit of {MOST_EXACT_TERMS} for exact work")
    return model
