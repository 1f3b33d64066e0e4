"""Reads the wanted columns of a file as numbers."""

import hashlib
import math
import os
import re
import warnings
from dataclasses import dataclass, replace

import numpy as np

from ... import datasets
from ..._base.errors import InputError
from ..._base.inputs import LARGEST_EXPONENT, Cells, Floats, Rows
from ..._base.progress import Progress
from ..._base.text import read_bytes
from ..columns import Numbers
from .layout import Layout, choose_columns, find_layout, layout_of_port_input
from .numerals import decimal_mark, is_missing, plain
from .port_input import PortInput
from .request import LIMIT_MB, Request
from .sources import Source, open_source

_CHUNK_LINES = 20_000
_DECIMAL_COMMAS = str.maketrans(",.", ".#")  # a point then fails the quick parser and is left to the careful one
# Well within LARGEST_EXPONENT in both length and exponent.
_SHORT_DECIMAL = re.compile(r"[-+]?(?:\d{1,400}(?:\.\d{0,400})?|\.\d{1,400})(?:[eE][-+]?\d{1,3})?", re.A)


@dataclass(frozen=True)
class Table:
    """The columns that a request chose. None has a missing value."""

    name: str
    predictors: list[Numbers]
    response: Numbers
    weights: Numbers | None
    rows: Rows
    """Each row's place, from 0, among the file's data rows; there are gaps where rows were dropped."""
    notes: list[str]
    port_input: PortInput | None = None
    """What the first line says, if the file is an input that `pyl1 check` saved."""
    sha256: str | None = None
    """Of the bytes that were read, for exact work only. A bundled data set is hashed as CSV."""

    @property
    def x_names(self) -> list[str]:
        return [column.name for column in self.predictors]

    @property
    def y_name(self) -> str:
        return self.response.name

    @property
    def values(self) -> Floats:
        return np.column_stack([c.values for c in (*self.predictors, self.response, self.weights) if c])

    def columns(self, exact: bool = False) -> tuple[Cells, Cells, Cells | None]:
        """X, y and the weights."""
        used = [c for c in (*self.predictors, self.response, self.weights) if c]
        cells = np.column_stack([c.exact if exact and c.exact is not None else c.values for c in used])
        k = len(self.predictors)
        return cells[:, :k], cells[:, k], cells[:, k + 1] if cells.shape[1] > k + 1 else None


def read_table(path: str, request: Request, progress: Progress | None = None) -> Table:
    """Read a file, standard input ("-") or a bundled data set."""
    notes: list[str] = []
    name = "standard input" if path == "-" else path
    if path != "-" and not os.path.exists(path) and path not in datasets.names():
        raise InputError(
            f"there is no file or bundled data set {path!r}; the data sets are {', '.join(datasets.names())}"
        )
    try:
        source, sha256 = _open(path, request, notes)
        return replace(_read(source, name, request, notes, progress), sha256=sha256)
    except InputError as error:
        raise InputError(str(error) if path != "-" and f" {path}" in f" {error}" else f"{name}: {error}") from None


def _open(path: str, request: Request, notes: list[str]) -> tuple[Source, str | None]:
    if path == "-" or os.path.exists(path):
        data = read_bytes(path, LIMIT_MB)
        source = open_source(path, data, request, notes)
    else:
        source = _bundled(path)
        data = "".join(f"{line}\n" for line in source.lines).encode()
    return source, hashlib.sha256(data).hexdigest() if request.exact else None


def _bundled(name: str) -> Source:
    data = datasets.load(name)
    rows = [(*data.columns, "y"), *((*row, y) for row, y in zip(data.exact_X, data.exact_y, strict=True))]
    return Source([",".join(map(str, row)) for row in rows], ",")


def _read(source: Source, name: str, request: Request, notes: list[str], progress: Progress | None) -> Table:
    if head := source.port_input:
        most_rows = request.most_rows_of_port_input or request.most_rows
        request = replace(request, y=request.y or head.names[0], most_rows=most_rows)
        _require_few_enough(head.rows, head.columns + 1, request)
        layout = layout_of_port_input(source, head, notes)
        notes.append(f"reading a port's input for {head.routine.upper()}, with the columns {' '.join(head.names)}")
    else:
        layout = find_layout(source, request, notes)
    if source.is_cards:
        layout = replace(layout, names=["y", *(f"x{j}" for j in range(1, len(layout.names)))])
        request = replace(request, y=request.y or "y")
    x, y, weights = choose_columns(layout, request, notes)
    used = [*x, y] if weights is None else [*x, y, weights]
    if request.most_rows or request.most_cells:
        _require_few_enough(sum(map(bool, source.lines[layout.first : layout.last])), len(used), request)
    sampled = ([(layout.place(row.line, j), row.cells[j]) for row in layout.sample if j < len(row.cells)] for j in used)
    mark = request.decimal or decimal_mark(sampled, source.delimiter, notes)

    floats, texts, first = [], [], layout.first
    while first < layout.last:
        last = min(source.chunk_end(first, _CHUNK_LINES), layout.last)
        chunk = (source, first, last, layout, used, mark)
        block = None if request.exact else _quickly(*chunk)
        if block is None:
            cells = _plain_decimals(*chunk)
            if cells is None:
                cells = np.array(_carefully(*chunk, request.drop_missing), dtype=object).reshape(-1, len(used))
            block = cells.astype(np.float64)
            texts += [cells] if request.exact else []
        floats.append(block)
        first = last
        if progress:
            progress(last, layout.last)

    values = np.concatenate(floats)
    rows = np.flatnonzero(~np.isnan(values).any(axis=1))
    if not len(rows):
        raise InputError("every row has a missing value")
    if weights is not None and (values[:, -1] < 0).any():
        line = [r.line for r in source.records(layout.first, layout.last) if not r.is_comment][
            np.argmax(values[:, -1] < 0)
        ]
        raise InputError(f"{layout.place(line, weights)}: a weight cannot be negative")
    if len(rows) < len(values):
        notes.append(f"dropping {len(values) - len(rows)} row(s) with a missing value")
        values = values[rows]
    decimals = np.concatenate(texts)[rows] if request.exact else None
    read = [
        Numbers(layout.label(j), values[:, k], None if decimals is None else decimals[:, k]) for k, j in enumerate(used)
    ]
    return Table(
        name, list(read[: len(x)]), read[len(x)], None if weights is None else read[-1], rows, notes, source.port_input
    )


def _require_few_enough(rows: int, width: int, request: Request) -> None:
    most = min(request.most_rows or math.inf, (request.most_cells or math.inf) / width)
    if rows > most:
        raise InputError(f"it has more than {int(most):,} rows, this command's limit with {width} columns")


def _quickly(source: Source, first: int, last: int, layout: Layout, used: list[int], mark: str) -> Floats | None:
    """NumPy's parser, for lines that are plain throughout; None if they need a closer look."""
    lines = source.lines[first:last]
    if mark == "," == source.delimiter or any(line.lstrip().startswith("#") for line in lines):
        return None
    if mark == ",":
        lines = "\n".join(lines).translate(_DECIMAL_COMMAS).split("\n")
    # With a field for every column, a row of another length is an error.
    fields = [(str(j), "f8" if j in used else "U1") for j in range(len(layout.names))]
    try:
        with warnings.catch_warnings(action="error"):
            parsed = np.loadtxt(lines, dtype=fields, delimiter=source.delimiter, comments=None, quotechar='"', ndmin=1)
    except (ValueError, UserWarning):
        return None
    block = np.column_stack([parsed[str(j)] for j in used])
    return block if np.isfinite(block).all() else None


def _plain_decimals(source: Source, first: int, last: int, layout: Layout, used: list[int], mark: str) -> Cells | None:
    """The cells' text, for lines that are plain throughout; None if they need a closer look."""
    text = "\n".join(source.lines[first:last])
    if mark == "," == source.delimiter or '"' in text or "#" in text:
        return None
    if source.delimiter is None and re.search(r"[^\S \t\n]", text):  # other blanks may group thousands
        return None
    lines = (text.translate(_DECIMAL_COMMAS) if mark == "," else text).split("\n")
    rows = [line.split(source.delimiter) for line in lines if line]
    if set(map(len, rows)) != {len(layout.names)}:
        return None
    cells = [row[j].strip() for row in rows for j in used]
    if not all(map(_SHORT_DECIMAL.fullmatch, cells)) or not all(map(math.isfinite, map(float, cells))):
        return None
    return np.array(cells, dtype=object).reshape(-1, len(used))


def _carefully(
    source: Source, first: int, last: int, layout: Layout, used: list[int], mark: str, drop_missing: bool
) -> list[list[str]]:
    width, rows = len(layout.names), []
    for line, cells, is_comment in source.records(first, last):
        if is_comment:
            continue
        # Some programs leave off empty cells at the end of a row. In a whitespace table nothing says which is gone.
        if any(cells[width:]) or len(cells) <= (max(used) if source.delimiter else width - 1):
            raise InputError(f"line {line} has {len(cells)} cell(s), but the table has {width} columns")
        row = []
        for j in used:
            number = plain(cells[j], mark)
            if number is None and drop_missing and is_missing(cells[j]):
                number = "nan"
            elif number is None or not _in_range(number):
                raise InputError(f"{layout.place(line, j)}: {_complaint(cells[j], mark)}")
            row.append(number)
        rows.append(row)
    return rows


def _in_range(number: str) -> bool:
    exponent = number.lower().partition("e")[2]
    return (
        len(number) < LARGEST_EXPONENT and abs(int(exponent or 0)) < LARGEST_EXPONENT and math.isfinite(float(number))
    )


def _complaint(cell: str, mark: str) -> str:
    if is_missing(cell):
        return f"the value is missing{f' ({cell!r})' if cell else ''}; --missing drop leaves such rows out"
    if plain(cell, mark) is not None:
        return f"{cell[:40]!r} is out of range"
    if plain(cell, "," if mark == "." else ".") is not None:
        return f"{cell[:40]!r} does not have the decimal mark {mark!r} of the rest"
    return f"{cell[:40]!r} is not a number"
