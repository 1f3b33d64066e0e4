"""What the commands make of a table once it is read."""

from collections.abc import Sequence

from .._base.errors import InputError
from .._data.reader import Table
from ..golden import Case
from ..golden._internal import make_case, routine_for


def file_rows(rows: Sequence[int], table: Table) -> list[int]:
    """Rows as the file's data rows count, from 1."""
    return [int(table.rows[row]) + 1 for row in rows]


def classic_case(table: Table, most_predictors: int) -> Case:
    """The table as input to BL1S, or to BL1 if it has several predictors. A port's input names its own routine."""
    if not table.x_names:
        raise InputError(f"{table.name}: the published code needs a predictor, but the only column is {table.y_name}")
    if len(table.x_names) > most_predictors:
        raise InputError(
            f"{table.name}: {len(table.x_names)} predictors are past this command's limit of {most_predictors}"
        )
    X, y, _ = table.columns(exact=True)
    routine = table.port_input.routine if table.port_input else routine_for(len(table.x_names))
    return make_case(table.name, routine, X.tolist(), y.tolist())
