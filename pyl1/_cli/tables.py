"""A file's data as input to the published routines."""

from fractions import Fraction
from typing import Any

import numpy as np

from .._base.errors import InputError
from .._base.inputs import Cells, Rows
from ..golden import Case
from ..golden._internal import make_case, routine_for
from .files import LoadedFile


def decimals(data: LoadedFile, rows: Rows | None = None) -> tuple[Cells, Cells]:
    """X and y as text. A number stays as it was written, and an indicator or a count of days is spelt out."""
    X, y, _ = data.design.face_values(rows)
    return np.frompyfunc(_decimal, 1, 1)(X), y


def _decimal(cell: Any) -> str:
    if isinstance(cell, str):
        return cell
    return str(int(cell)) if Fraction(cell).denominator == 1 else repr(float(cell))


def classic_case(data: LoadedFile, most_predictors: int) -> Case:
    """For BL1S, or for BL1 if there are several predictors. A port's input names its own routine."""
    count, head = len(data.terms), data.table.port_input
    if head and head.has_weights:
        raise InputError(
            f"{data.name} is an input for {head.routine}, which the published code does not solve; see pyl1 fit"
        )
    if not count:
        raise InputError(f"{data.name}: the published code needs a predictor, but there is only {data.table.y_name}")
    if count > most_predictors:
        raise InputError(f"{data.name}: {count} predictors are past this command's limit of {most_predictors}")
    X, y = decimals(data)
    return make_case(data.name, head.routine if head else routine_for(count), X.tolist(), y.tolist())
