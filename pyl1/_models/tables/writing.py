"""`pyl1.write_table`."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..._base import inputs
from ..._base.display import Text
from ..._base.errors import InputError
from ..._base.files import as_path, write_whole
from ..result import DEFAULT_LEVEL, Fit
from .content import TableColumn, TableContent, folded_effects, shown_places, table_content
from .formats import FORMATS, SUFFIXES

DEFAULT_DIGITS = 4
# A double has no more.
_MOST_DIGITS = 17


def write_table(
    fits: Fit | Iterable[Fit] | Mapping[str, Fit],
    path: str | os.PathLike[str] | None = None,
    method: str | None = None,
    level: float = DEFAULT_LEVEL,
    *,
    format: str | None = None,
    digits: int = DEFAULT_DIGITS,
    fold: str | Iterable[str] | None = None,
    **options: Any,
) -> Text:
    """Write the table of one or several fits, side by side, as CSV, Markdown or LaTeX.

    It has each coefficient with its standard error and interval, then tau, n and the method of the errors, and any
    doubts as notes.

    Parameters
    ----------
    fits : Fit, list of Fit, or dict of Fit
        A column for each: several quantiles, or different models. A dict's keys are the headings.
    path : str or path, optional
        The file, which ends in .csv, .md or .tex. Without it the table is only returned.
    method : {"nid", "iid", "kernel", "cluster", "bootstrap", "rank"}, optional
        As in `Fit.table`. A fit with a penalty, bounds or constraints has no errors unless this is "bootstrap".
    level : float, default 0.95
        The confidence level.
    format : {"csv", "markdown", "latex"}, optional
        By default the one that the path ends in, or "markdown" if there is no path.
    digits : int, default 4
        Significant digits. CSV has them all.
    fold : str or list of str, optional
        The categories that are fixed effects, and get one line in place of a coefficient for each level. By default
        they are those of more than 12 levels. An empty list shows every coefficient.
    **options
        As in `Fit.table`, such as ``groups``. They go to every fit.

    Returns
    -------
    str
        The table. It displays as it prints.

    Warns
    -----
    InferenceWarning
        If the errors are not to be believed on these data. The table's notes say the same.

    Examples
    --------
    >>> import pyl1
    >>> data = pyl1.datasets.load("castillo-table4")
    >>> pyl1.write_table(pyl1.fit(data.X, data.y, tau=[0.25, 0.75]), method="kernel")
    | term | tau = 0.25 | tau = 0.75 |
    ...
    | n | 80 | 80 |
    ...
    """
    labelled, target = _labelled(fits), None if path is None else as_path(path)
    if format is None:
        format = "markdown" if target is None else format_of(target, "path", ", or else format must be given")
    inputs.require_choice(format, "format", tuple(FORMATS))
    inputs.confidence_level(level)
    if inputs.whole_number(digits, "digits", 1) > _MOST_DIGITS:
        raise InputError(f"digits must be at most {_MOST_DIGITS}, which is all that a double has")
    if not (fold is None or isinstance(fold, Iterable)):
        raise InputError(f"fold must be a category's name, or a list of them, not {inputs.shown(fold)}")
    names = None if fold is None else [fold] if isinstance(fold, str) else list(map(str, fold))
    folded = folded_effects([fit._design for _, fit in labelled], names)
    columns = [_column(fit, label, method, level, options) for label, fit in labelled]
    for column, effects in zip(columns, folded, strict=True):
        if column.inference:
            column.inference.about(shown_places(column.fit, effects)).warned(shows_method=True)
    return write_content(table_content(columns, folded), target, format, digits)


def format_of(path: Path, owner: str, advice: str = "") -> str:
    if path.suffix.lower() not in SUFFIXES:
        raise InputError(f"{owner} takes a file that ends in {', '.join(SUFFIXES)}{advice}; not {str(path)!r}")
    return SUFFIXES[path.suffix.lower()]


def write_content(content: TableContent, path: Path | None, format: str, digits: int) -> Text:
    text = FORMATS[format](content, digits)
    if path:
        # Excel takes a CSV file for UTF-8 only if it starts with this mark.
        write_whole(path, ["\ufeff" * (format == "csv" and not text.isascii()), text])
    return Text(text)


def _labelled(fits: Any) -> list[tuple[str | None, Fit]]:
    labelled: list[tuple[str | None, Any]]
    if isinstance(fits, Mapping):
        labelled = []
        for label, entry in fits.items():
            if isinstance(entry, list) and all(isinstance(fit, Fit) for fit in entry):  # several taus
                labelled += [(f"{label}, tau = {fit.tau:g}", fit) for fit in entry]
            else:
                labelled.append((str(label), entry))
    else:
        labelled = [(None, fit) for fit in (fits if isinstance(fits, Iterable) else [fits])]
    if not labelled:
        raise InputError("fits is empty, so there is no table")
    for fit in (fit for _, fit in labelled if not isinstance(fit, Fit)):
        raise InputError(
            f"a table is made of linear fits with their data, as pyl1.fit returns them, not of a {type(fit).__name__}; "
            "pass one fit, or a list or a dict with one for each column"
        )
    return labelled


def _column(fit: Fit, label: str | None, method: str | None, level: float, options: dict[str, Any]) -> TableColumn:
    if method is None and fit._estimator.restrictions:
        return TableColumn(fit, None, label)
    return TableColumn(fit, fit._infer(method, level, options), label, groups=options.get("groups"))
