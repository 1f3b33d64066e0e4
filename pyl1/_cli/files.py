"""The argument and options of every command that reads a table."""

import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import click
import numpy as np

from .._base.errors import InputError
from .._base.inputs import Rows
from .._base.progress import progress
from .._base.text import printable
from .._data import CategoryTerm, Design
from .._data.reader import DATE_ORDERS, FORMATS, TOTALS, Request, Table, read_table
from .output import some
from .paths import require_no_output_holds

_OPTIONS = {
    "y": click.option("--y", metavar="COL", help="The response, by name or number.  [default: the last column]"),
    "x": click.option(
        "--x", metavar="COL,...", help="The predictors; text gives categories.  [default: all other numeric columns]"
    ),
    "missing": click.option(
        "--missing",
        type=click.Choice(["raise", "drop"]),
        default="raise",
        help="Refuse missing cells, or drop their rows.",
    ),
    "format": click.option(
        "--format",
        type=click.Choice(FORMATS),
        help="The file's format; cards is the listing's F10.3.  [default: detected]",
    ),
    "header": click.option("--header/--no-header", default=None, help="Whether a line names the columns."),
    "decimal": click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    "date_order": click.option("--date-order", type=click.Choice(DATE_ORDERS), help="For dates such as 01/02/2024."),
    "totals": click.option("--totals", type=click.Choice(TOTALS), help="What to do with rows that sum up others."),
    "ignore_remarks": click.option(
        "--ignore-remarks", is_flag=True, help="Ignore words that follow a number, such as Provisional."
    ),
    "encoding": click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250."),
    "sheet": click.option("--sheet", metavar="NAME", help="The sheet of a workbook, or the file in a zip archive."),
    "skip_lines": click.option(
        "--skip-lines", type=click.IntRange(0), default=0, metavar="N", help="Ignore the file's first N lines."
    ),
}

_OPTIONS_OF_NEW_ROWS = {name: option for name, option in _OPTIONS.items() if name not in ("y", "missing")} | {
    "x": click.option("--x", metavar="COL,...", help="The fit's predictors, in its order.  [default: by their names]")
}

READER_OPTIONS = tuple(_OPTIONS)


def _with_request(declared: dict[str, Any], command: Callable[..., int]) -> Callable[..., int]:
    """Adds the reader's options, and hands them to the command as one `request`."""

    @functools.wraps(command)
    def with_request(**options: Any) -> int:
        said = {name: options.pop(name) for name in declared}
        return command(request=Request(drop_missing=said.pop("missing", None) == "drop", **said), **options)

    for option in reversed(declared.values()):
        with_request = option(with_request)
    return with_request


file_options = functools.partial(_with_request, _OPTIONS)
new_rows_options = functools.partial(_with_request, _OPTIONS_OF_NEW_ROWS)


@dataclass(frozen=True)
class LoadedFile:
    """A file's chosen columns, and the Design that they make."""

    table: Table
    design: Design
    notes: list[str]
    request: Request
    degree: int

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def terms(self) -> list[str]:
        return self.design.encoding.names

    def file_rows(self, rows: Sequence[int] | Rows) -> list[int]:
        """Rows as the file's data rows count, from 1."""
        return (self.table.rows[np.asarray(rows, dtype=np.intp)] + 1).tolist()

    def columns_used(self) -> str:
        table = self.table
        weights = "" if table.weights is None else f"; weights: {table.weights.name}"
        groups = "" if table.groups is None else f"; groups: {table.groups.name}"
        return f"response: {table.y_name}; predictors: {some(table.x_names, separator=', ')}{weights}{groups}"

    def report(self) -> dict[str, Any]:
        """The fields that every JSON report has on its input."""
        table = self.table
        weights = None if table.weights is None else table.weights.name
        dates = {term.name: {"unit": "days", "origin": term.origin} for term in self.design.encoding.dates}
        columns = {"response": table.y_name, "predictors": table.x_names, "weights": weights, "dates": dates}
        columns |= {} if table.groups is None else {"groups": table.groups.name}
        return {"columns": columns, "notes": self.notes}


def read(path: str, request: Request, degree: int = 1, **needs: Any) -> LoadedFile:
    """`needs` are further fields of the request. Every note is printed."""
    request = replace(request, **needs)
    with progress("Reading") as tell:
        table = read_table(path, request, tell)
        try:
            design = table.design(request.intercept, degree)
        except InputError as error:
            raise InputError(f"{table.name}: {error}") from None
    if table.sha256:
        require_no_output_holds(table.sha256)
    notes = [*table.notes, *_notes_on_design(design, request.exact)]
    for note in notes:
        click.echo(printable(f"pyl1: note: {note}"), err=True)
    return LoadedFile(table, design, notes, request, degree)


def _notes_on_design(design: Design, is_exact: bool) -> Iterator[str]:
    for date in design.encoding.dates:
        yield f"{date.name} is counted in days from {date.origin}"
    for term in design.encoding.terms:
        if isinstance(term, CategoryTerm):
            yield f"{term.name} is a category, with the level(s) {some(term.levels, 8, separator=', ')}"
            if alike := term.levels_spelt_alike():
                yield f"{term.name} has both {alike[0]!r} and {alike[1]!r}, which are fitted as different levels"
    has_weight = np.ones(len(design.y), dtype=bool) if design.weights is None else design.weights > 0
    if dropped := np.count_nonzero(has_weight) - len(design.rows_in_use()):
        yield f"dropping {dropped} row(s) in which the formula gives NaN"
    if is_exact and design.rounded_terms:
        yield f"the exact work takes {', '.join(design.rounded_terms)} as computed in double precision"
