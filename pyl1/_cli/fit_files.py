"""The files that `pyl1 fit` writes for later use: the saved fit, and its table."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from .._base.errors import InputError
from .._data import Effects, describe_encoding
from .._models import (
    DEFAULT_DIGITS,
    MOST_LEVELS_SHOWN,
    TableColumn,
    folded_effects,
    format_of,
    save_fits,
    table_content,
    write_content,
)
from .files import LoadedFile
from .fit_report import ReportedFit
from .paths import OutputFile


def _checked(_: click.Context, __: click.Parameter, path: Path | None) -> Path | None:
    if path:
        format_of(path, "--table")
    return path


_OPTIONS = [
    click.option("--save", type=OutputFile(), metavar="FIT.json", help="Save the fit, for `pyl1 predict`."),
    click.option(
        "--table",
        type=OutputFile(),
        callback=_checked,
        metavar="FILE",
        help="Write the table for a paper, as .csv, .md or .tex. Its errors are those of --se, by default auto.",
    ),
    click.option(
        "--fold",
        metavar="COL,...",
        help="The categories that --table shows as one line of fixed effects; '' for none.  "
        f"[default: those of more than {MOST_LEVELS_SHOWN} levels]",
    ),
]


def fit_file_options(command: Callable[..., int]) -> Callable[..., int]:
    for option in reversed(_OPTIONS):
        command = option(command)
    return command


class FitFiles:
    """It is made before the fit, so that whatever cannot be written is refused before the work."""

    def __init__(self, data: LoadedFile, options: dict[str, Any]) -> None:
        self._data, self._save, self._table = data, options["save"], options["table"]
        self._folded: list[Effects] = []
        if options["fold"] is not None and not self._table:
            raise InputError("--fold goes with --table")
        if self._save:
            describe_encoding(data.design.encoding)
        if self._table:
            fold = options["fold"] and next(csv.reader([options["fold"]], skipinitialspace=True))
            (self._folded,) = folded_effects([data.design], fold)

    def write(self, results: list[ReportedFit]) -> None:
        table = self._data.table
        if self._save:
            save_fits([result.fit for result in results], self._save, is_list=len(results) > 1, response=table.y_name)
        if self._table:
            columns = [TableColumn(one.fit, one.inference, None, table.y_name, table.groups) for one in results]
            content = table_content(columns, [self._folded] * len(columns))
            write_content(content, self._table, format_of(self._table, "--table"), DEFAULT_DIGITS)
