"""`pyl1 predict`."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np

from .._base.errors import InputError
from .._base.files import write_whole
from .._base.inputs import Floats
from .._base.markup import csv_text, for_a_spreadsheet
from .._base.progress import progress
from .._base.text import printable
from .._data import Column, Numbers, as_categories
from .._data.reader import NewRows, Request, read_new_rows
from .._models import SavedFit, load
from .files import new_rows_options
from .output import counted, help_examples, some
from .paths import Command, InputFile, OutputFile

# The text is made for so many rows at a time, to spare memory.
_ROWS_AT_A_TIME = 65_536


@click.command(
    "predict",
    cls=Command,
    short_help="Predict from a saved fit at a file's rows.",
    epilog=help_examples("predict fit.json data.csv", "predict fit.json data.csv -o predicted.csv"),
)
@click.argument("saved", metavar="FIT.json", type=InputFile())
@click.argument("file", type=InputFile())
@click.option("--output", "-o", type=OutputFile(), metavar="FILE", help="Write the CSV there.  [default: print it]")
@new_rows_options
def command(saved: str, file: str, request: Request, output: Path | None) -> int:
    """Predict at the rows of FILE, from a fit that `pyl1 fit --save` or Python's `fit.save` wrote.

    FILE needs the fit's predictors, and no response. The result is CSV: each row's number, its predictors, and a
    prediction for each tau. No code from FIT.json is run.
    """
    if saved == file == "-":
        raise InputError("only one of the fit and the rows can come from standard input")
    fit = load(saved)
    with progress("Reading") as tell:
        new = read_new_rows(file, request, fit._encoding, tell)
    for note in new.notes:
        click.echo(printable(f"pyl1: note: {note}"), err=True)
    predicted = _predicted(fit, new)
    if len(gaps := new.rows[np.isnan(predicted).any(axis=1)] + 1):
        where = (
            f"{counted(len(gaps), 'row')}, where a value is missing or the formula gives none: {some(gaps.tolist(), 8)}"
        )
        click.echo(f"pyl1: note: there is no prediction in {where}", err=True)
    if len(infinite := new.rows[np.isinf(predicted).any(axis=1)] + 1):
        where = f"{counted(len(infinite), 'row')}: {some(infinite.tolist(), 8)}"
        click.echo(f"pyl1: note: the prediction is infinite in {where}", err=True)
    if output:
        write_whole(output, _as_csv(fit, new, predicted))
    else:
        for text in _as_csv(fit, new, predicted):
            click.echo(text, nl=False)
    return 0


def _predicted(fit: SavedFit, new: NewRows) -> Floats:
    """A column for each fit."""
    encoding = fit._encoding
    try:
        encoding.require_seen(new.columns)
        rows = encoding.doubles(new.columns) if new.columns else np.empty((len(new.rows), 0))
    except InputError as error:
        counted_from_1 = re.sub(
            r"(?<= at row )\d+(?=:)", lambda row: str(new.rows[int(row[0])] + 1), str(error), count=1
        )
        raise InputError(f"{new.name}: {counted_from_1}") from None
    with np.errstate(all="ignore"):
        return fit._at(rows).reshape(len(new.rows), -1)


def _as_csv(fit: SavedFit, new: NewRows, predicted: Floats) -> Iterator[str]:
    name = f"predicted {fit._response or ''}".strip()
    names = [name] if fit.coef.ndim == 1 else [f"{name} at tau {tau:g}" for tau in np.ravel(fit.tau)]
    yield csv_text([list(map(for_a_spreadsheet, ["row", *fit._encoding.sources, *names]))])
    for first in range(0, len(new.rows), _ROWS_AT_A_TIME):
        rows = np.arange(first, min(first + _ROWS_AT_A_TIME, len(new.rows)))
        columns = itertools.chain(
            (one.take(rows) for one in new.columns), (Numbers("", one) for one in predicted[rows].T)
        )
        yield csv_text(zip((new.rows[rows] + 1).tolist(), *map(_cells, columns), strict=True))


def _cells(column: Column) -> list[str]:
    """A missing value is an empty cell, and a date is in ISO form."""
    if isinstance(column, Numbers):
        pairs = zip(column.cells.tolist(), np.isnan(column.values).tolist(), strict=True)
        return ["" if is_missing else str(cell).removesuffix(".0") for cell, is_missing in pairs]
    labels = as_categories(column)
    spelt = [for_a_spreadsheet(str(level)) for level in labels.levels]
    return np.array([*spelt, ""], dtype=object)[labels.codes].tolist()
