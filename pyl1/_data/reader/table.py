"""Reads a file into the columns that a request chose. This module runs the reader's steps in order.

The steps are: unpack the bytes, find the layout, gather the candidate columns in one pass, remove totals, choose the
columns' roles, convert dates and categories, and remove or refuse rows with missing values.
"""

import contextlib
import functools
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ... import datasets
from ..._base.errors import InputError
from ..._base.inputs import LARGEST_WHOLE_DOUBLE, Floats, Rows
from ..._base.progress import Progress
from ..arguments import design_of_columns
from ..columns import Categories, Column, Numbers
from ..design import Design, is_too_coarse
from ..formula import Formula, design_of_formula
from ..rows import RowCheck
from ..terms import as_categories, as_numbers
from .blocks import Grid
from .body import TextGrid
from .collectors import MISSING_LEVELS, CellError, OtherMarkError
from .dates import read_dates, read_durations
from .doubts import doubts_about_numbers
from .gathering import Gathered, gather
from .layout import find_layout
from .notes import Notes, listed
from .numerals import is_number
from .port_input import PortInput
from .request import Request
from .roles import Roles, choose_roles, counts_rows, possible_row_numbers
from .schema import ColumnKind, Schema
from .source import NotUtf8Error, open_source
from .storage import Content, is_parquet, open_content, unpack
from .totals import rows_of_totals

Read = TypeVar("Read")


@dataclass(frozen=True)
class Table:
    """The columns that a request chose. None has a missing value."""

    name: str
    columns: dict[int, Column]
    """The columns that are used, by their positions in the file, from 0."""
    roles: Roles
    rows: Rows
    """Each row's index, from 0, among the file's data rows. Rows that were left out leave gaps in the sequence."""
    notes: list[str]
    drops_missing: bool = False
    port_input: PortInput | None = None
    """What the first line says, if the file is an input that `pyl1 check` saved."""
    sha256: str | None = None
    """The hash of the file's bytes, computed for exact work only. A bundled data set is hashed as CSV."""

    @property
    def predictors(self) -> list[Column]:
        return [self.columns[place] for place in self.roles.predictors]

    @property
    def response(self) -> Column:
        return self.columns[self.roles.response]

    @property
    def weights(self) -> Column | None:
        return None if self.roles.weights is None else self.columns[self.roles.weights]

    @property
    def groups(self) -> Column | None:
        return None if self.roles.groups is None else self.columns[self.roles.groups]

    @property
    def formula(self) -> Formula | None:
        return self.roles.formula

    @property
    def x_names(self) -> list[str]:
        return [column.name for column in self.predictors]

    @property
    def y_name(self) -> str:
        return self.formula.response_name if self.formula else self.response.name

    def design(self, intercept: bool = True, degree: int = 1) -> Design:
        check = RowCheck("drop" if self.drops_missing else "raise", self.rows + 1, "--missing drop")
        weights = None if self.weights is None else as_numbers(self.weights).cells
        if self.formula:
            return design_of_formula(self.formula, self.columns, weights, check, {})
        return design_of_columns(self.predictors, as_numbers(self.response).cells, weights, intercept, check, degree)


def read_table(path: str, request: Request, progress: Progress | None = None) -> Table:
    """Read a file, standard input ("-") or a bundled data set."""
    with opened(path, request) as (stored, name, request):
        table = read_with_retries(stored, name, request, progress, _read)
        return replace(table, sha256=stored.sha256() if request.exact else None)


@contextlib.contextmanager
def opened(path: str, request: Request) -> Iterator[tuple[Content, str, Request]]:
    """The bytes, their name, and the request as it applies to them. An error within is given that name."""
    name, is_bundled = "standard input" if path == "-" else path, path != "-" and not os.path.exists(path)
    if is_bundled and path not in datasets.names():
        raise InputError(
            f"there is no file or bundled data set {path!r}; the data sets are {', '.join(datasets.names())}"
        )
    if is_bundled:  # it is known to hold data alone, under a header
        request = replace(request, format="csv", header=None, decimal=".", totals="keep", encoding=None, skip_lines=0)
    try:
        with contextlib.nullcontext(_bundled(path)) if is_bundled else open_content(path) as stored:
            yield stored, name, request
    except InputError as error:
        raise InputError(str(error) if path != "-" and f" {path}" in f" {error}" else f"{name}: {error}") from None


def _bundled(name: str) -> Content:
    """A bundled data set as CSV text."""
    data = datasets.load(name)
    rows = [(*data.columns, "y"), *((*row, y) for row, y in zip(data.exact_X, data.exact_y, strict=True))]
    return Content.of("".join(",".join(map(str, row)) + "\n" for row in rows).encode())


def read_with_retries(
    stored: Content, name: str, request: Request, progress: Progress | None, read: Callable[..., Read]
) -> Read:
    """Read the file, and again if a later line contradicts the encoding or decimal mark inferred from its head."""
    first_notes = Notes()
    content, may_be_utf8 = unpack(stored, request, first_notes), True
    while True:
        try:
            return read(content, name, request, Notes(first_notes), may_be_utf8, progress)
        except NotUtf8Error:
            assert may_be_utf8, "a text that has been decoded is UTF-8"
            may_be_utf8 = False
        except OtherMarkError as found:
            request = replace(request, decimal=found.mark)
            first_notes.add(f"reading {found.mark!r} as the decimal mark, as later rows have it; see --decimal")


def open_grid(
    content: Content, request: Request, notes: Notes, may_be_utf8: bool
) -> tuple[Grid, PortInput | None, Request]:
    head = None
    if request.format == "parquet" or is_parquet(content):
        from .parquet import ParquetGrid  # pyarrow is slow to import, and the small install lacks it

        grid: Grid = ParquetGrid(content)
    else:
        source = open_source(content, request, notes, may_be_utf8)
        if head := source.port_input:
            request = replace(request, most_rows=request.most_rows_of_port_input or request.most_rows)
            request.require_few_enough_rows(head.rows, head.width)
        grid = TextGrid(source, find_layout(source, request, notes), request.ignore_remarks, notes)
    return grid, head, request


def _read(
    content: Content, name: str, request: Request, notes: Notes, may_be_utf8: bool, progress: Progress | None
) -> Table:
    """Make one attempt to read the unpacked file."""
    grid, head, request = open_grid(content, request, notes, may_be_utf8)
    if grid.schema.has_fixed_columns:
        request = replace(request, y=request.y or grid.schema.names[0], totals=request.totals or "keep")

    gathered = _gather_candidates(grid, request, notes, progress)
    if head and (len(gathered.lines) != head.rows or not head.rows):
        count = len(gathered.lines)
        raise InputError(f"line {head.line} announces {head.rows:,} row(s) of input for a port, but {count:,} follow")
    if not len(gathered.lines):
        raise InputError("it has a header but no rows")
    rows = rows_without_totals(gathered, grid.schema, request, notes)
    roles = choose_roles(grid.schema, request, _counters(gathered, grid.schema, rows))
    notes += [*roles.notes, *doubts_about_numbers(grid, roles)]
    columns = {j: _final_column(gathered, j, rows, grid, roles, request, notes) for j in roles.used}
    gathered.columns.clear()  # so that each is freed as soon as a shorter copy replaces it
    columns, rows = _without_missing(columns, rows, gathered.lines, grid.schema, request, notes)
    if roles.weights is not None and (is_negative := as_numbers(columns[roles.weights]).values < 0).any():
        place = grid.schema.place(gathered.lines[rows[np.argmax(is_negative)]], roles.weights)
        raise InputError(f"{place}: a weight cannot be negative")
    return Table(name, columns, roles, rows, notes, request.drop_missing, head)


def _gather_candidates(grid: Grid, request: Request, notes: Notes, progress: Progress | None) -> Gathered:
    """Gather every column that `choose_roles` could choose.

    Whether a column merely numbers the rows is known only once it is read, so the columns for either outcome are
    gathered. The pass is repeated in three rare cases: a column that is empty in the sample has values further down,
    labels that began as numbers go on as text, or doubles lose a column's digits, so that its text must be kept.
    """
    schema, suspects = grid.schema, possible_row_numbers(grid.schema)
    with_counters, without = choose_roles(schema, request, ()), choose_roles(schema, request, suspects)
    if request.most_rows or request.most_cells:
        width = len(without.used)
        request.require_few_enough_rows(grid.count_rows(request.row_limit(width)), width)
    used = {*with_counters.used, *without.used}
    used |= {j for j in suspects if without.response < j < with_counters.response}
    must_be_numbers = {with_counters.response, without.response, without.weights}
    if durations := [schema.label(j) for j in schema.columns_of(ColumnKind.DURATION) if j in must_be_numbers]:
        raise InputError(f"{durations[0]} holds durations, which can only be a predictor; save it as numbers")
    is_text = used & set(schema.columns_of(ColumnKind.TEXT, ColumnKind.DATE, ColumnKind.DURATION)) - must_be_numbers
    # Labels are numbers only if the model uses them and every cell is one: not with cells such as 1, 2, 3+.
    is_text |= {j for j in without.labels if j not in without.predictors or not _starts_as_numbers(grid, j)}
    while True:
        try:
            gathered = gather(grid, used - is_text, is_text, request, notes, progress, without.labels)
            break
        except CellError as error:
            if error.column not in without.labels:
                raise
            is_text.add(error.column)
    if gathered.late_kinds:
        grid.schema = replace(schema, kinds=[gathered.late_kinds.get(j, kind) for j, kind in enumerate(schema.kinds)])
        return _gather_candidates(grid, request, notes, progress)
    labels = without.labels | set(schema.categorical)
    as_doubles = {j: column for j, column in gathered.columns.items() if not (j in is_text or request.keeps_text_of(j))}
    if rounded := frozenset(j for j, column in as_doubles.items() if may_be_rounded(column.values, j in labels)):
        request = replace(request, exact_columns=rounded)
        return gather(grid, used - is_text, is_text, request, notes, progress, without.labels)
    return gathered


def _starts_as_numbers(grid: Grid, column: int) -> bool:
    cells = (row.cells[column] for row in grid.sample if row.cells[column:])
    return column not in grid.schema.strings and all(is_number(c) or c.lower() in MISSING_LEVELS for c in cells)


def may_be_rounded(values: Floats, is_labels: bool) -> bool:
    """Whether rounding to doubles may have merged labels, or moved numbers by enough for a RoundingWarning."""
    if is_labels:
        return bool((np.abs(values) >= LARGEST_WHOLE_DOUBLE).any())
    # Such numbers are all about equally large, so the first one clears an ordinary column without a pass over it.
    return not abs(values[0]) < LARGEST_WHOLE_DOUBLE / 2 and bool(is_too_coarse(values))


def rows_without_totals(gathered: Gathered, schema: Schema, request: Request, notes: Notes) -> Rows:
    """Return the indices of the rows that are not summaries. A label in place of a number is refused in those."""
    suspects = possible_row_numbers(schema)
    numbers = {
        j: c for j, c in gathered.columns.items() if isinstance(c, Numbers) and schema.kinds[j] is ColumnKind.NUMBER
    }
    # Row numbers are no evidence, since a total's own row number is not their sum.
    evidence = [
        c.values for j, c in numbers.items() if j not in suspects or (len(numbers) <= 2 and not schema.has_header)
    ]
    totals = rows_of_totals(evidence, gathered.lines, gathered.labels_of_totals, request.totals, schema.row_word, notes)
    for line in sorted(set(gathered.words_for_numbers) - set(gathered.lines[totals].tolist())):
        column, word = gathered.words_for_numbers[line]
        raise InputError(f"{schema.place(line, column)}: {word!r} is not a number")
    rows = np.arange(len(gathered.lines))
    return np.delete(rows, totals) if len(totals) else rows


def _counters(gathered: Gathered, schema: Schema, rows: Rows) -> list[int]:
    """Return the columns that number the rows, counting the rows of totals or not."""
    suspects = {j: gathered.columns[j].values for j in possible_row_numbers(schema) if j in gathered.columns}
    return [j for j, values in suspects.items() if any(counts_rows(v, schema.names[j]) for v in (values, values[rows]))]


def _final_column(
    gathered: Gathered, place: int, rows: Rows, grid: Grid, roles: Roles, request: Request, notes: Notes
) -> Column:
    """Return one gathered column, restricted to `rows`, and converted if it holds dates or categories."""
    column: Column = gathered.columns[place]
    column = column if len(rows) == len(column) else column.take(rows)
    schema, is_predictor = grid.schema, place in roles.predictors
    stays_text = place in roles.labels and not (is_predictor and place in grid.typed)
    if isinstance(column, Categories) and schema.kinds[place] is ColumnKind.DATE and not stays_text:
        lines = gathered.lines[rows]
        column = read_dates(column, request.date_order, lambda row: schema.place(lines[row], place), notes)
    elif isinstance(column, Categories) and schema.kinds[place] is ColumnKind.DURATION and is_predictor:
        column = read_durations(column)
        notes.add(f"reading the durations of {column.name} as days")
    elif place in schema.categorical and place in (roles.response, roles.weights):
        notes.add(f"reading the levels of the category {column.name} as numbers")
    return as_categories(column) if is_predictor and place in schema.categorical else column


def _without_missing(
    columns: dict[int, Column], rows: Rows, lines: Rows, schema: Schema, request: Request, notes: Notes
) -> tuple[dict[int, Column], Rows]:
    """Drop the rows that have a missing value, or refuse the first. Return the columns and the rows kept.

    `columns` is emptied as the rows are dropped, so that the table is never in memory twice.
    """
    gaps = {j: is_gap for j, column in sorted(columns.items()) if (is_gap := np.isnan(column.values)).any()}
    if not gaps:
        return columns, rows
    is_dropped = functools.reduce(np.logical_or, gaps.values())
    if not request.drop_missing:
        row = int(np.argmax(is_dropped))
        place = schema.place(lines[rows[row]], next(place for place, is_gap in gaps.items() if is_gap[row]))
        raise InputError(f"{place}: the value is missing; --missing drop leaves such rows out")
    if is_dropped.all():
        empty = [schema.label(place) for place, is_gap in gaps.items() if is_gap.all()]
        raise InputError("every row has a missing value" + f"; there is nothing in {listed(empty)}" * bool(empty))
    notes.add(f"dropping {np.count_nonzero(is_dropped)} row(s) with a missing value")
    kept = np.flatnonzero(~is_dropped)
    return {place: columns.pop(place).take(kept) for place in list(columns)}, rows[kept]
