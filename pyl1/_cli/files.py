"""The argument and options of every command that reads a table."""

import functools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import click

from .._base.progress import progress
from .._base.text import printable
from .._data.reader import FORMATS, Request, Table, read_table

_OPTIONS = {
    "y": click.option("--y", metavar="COL", help="The response, by name or number.  [default: the last column]"),
    "x": click.option("--x", metavar="COL,...", help="The predictors.  [default: every other column of numbers]"),
    "missing": click.option(
        "--missing",
        type=click.Choice(["raise", "drop"]),
        default="raise",
        help="Refuse missing cells, or drop their rows.",
    ),
    "format": click.option("--format", type=click.Choice(FORMATS), help="The file's format.  [default: detected]"),
    "header": click.option("--header/--no-header", default=None, help="Whether a line names the columns."),
    "decimal": click.option("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    "encoding": click.option("--encoding", metavar="NAME", help="The text encoding, such as cp1250."),
    "sheet": click.option("--sheet", metavar="NAME", help="The sheet of an xlsx workbook."),
    "skip_lines": click.option(
        "--skip-lines", type=click.IntRange(0), default=0, metavar="N", help="Ignore the first N."
    ),
}


def file_options(command: Callable[..., int]) -> Callable[..., int]:
    """Adds the reader's options, and hands them to the command as one `request`."""

    @functools.wraps(command)
    def with_request(**options: Any) -> int:
        said = {name: options.pop(name) for name in _OPTIONS}
        return command(request=Request(drop_missing=said.pop("missing") == "drop", **said), **options)

    for option in reversed(_OPTIONS.values()):
        with_request = option(with_request)
    return with_request


def read(path: str, request: Request, **needs: Any) -> Table:
    with progress("Reading") as tell:
        table = read_table(path, replace(request, **needs), tell)
    for note in table.notes:
        click.echo(printable(f"pyl1: note: {note}"), err=True)
    return table
