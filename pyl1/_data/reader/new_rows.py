"""Reads the rows at which a saved fit is to predict. They need no response, and the fit says what each column is."""

import functools
from dataclasses import dataclass, replace

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Rows
from ..._base.progress import Progress
from ..columns import Categories, Column, Dates, Numbers
from ..encoding import Encoding
from ..terms import CategoryTerm, DateTerm, Term, as_categories
from .blocks import Grid
from .body import TextGrid
from .dates import is_date, read_dates, read_durations
from .footer import Bottom
from .gathering import gather
from .layout import Layout, column_kinds
from .notes import Notes, listed
from .numerals import is_missing
from .request import Request
from .roles import find_column, names_in_option
from .schema import ColumnKind, Schema
from .shape import NoNumbersError, Shape
from .source import Source, open_source
from .storage import Content, is_parquet
from .table import may_be_rounded, open_grid, opened, read_with_retries, rows_without_totals


@dataclass(frozen=True)
class NewRows:
    name: str
    columns: list[Column]
    """One for each of the encoding's sources. They may have missing values."""
    rows: Rows
    """Each row's index, from 0, among the file's data rows."""
    notes: list[str]


def read_new_rows(path: str, request: Request, encoding: Encoding, progress: Progress | None = None) -> NewRows:
    # New rows are often a grid such as 1, 2, 3, 6, and a prediction for a true total would harm no other.
    request = replace(request, totals=request.totals or "keep")
    with opened(path, request) as (stored, name, request):
        return read_with_retries(stored, name, request, progress, functools.partial(_read, encoding))


def _read(
    encoding: Encoding,
    content: Content,
    name: str,
    request: Request,
    notes: Notes,
    may_be_utf8: bool,
    progress: Progress | None,
) -> NewRows:
    grid = _grid(encoding, content, request, notes, may_be_utf8)
    schema, term_of = grid.schema, {term.name: term for term in encoding.terms}
    places = _places(schema, encoding, request, notes)
    terms = {place: term_of[source] for place, source in zip(places, encoding.sources, strict=True)}
    texts = {place for place, term in terms.items() if _is_text(term, schema.kinds[place])}
    numbers = set(places) - texts
    labels = {place for place in texts if isinstance(terms[place], CategoryTerm)}
    gathered = gather(grid, numbers, texts, request, notes, progress, labels)
    if not len(gathered.lines):
        raise InputError("it has a header but no rows")
    if rounded := frozenset(place for place in numbers if may_be_rounded(gathered.columns[place].values, True)):
        gathered = gather(grid, numbers, texts, replace(request, exact_columns=rounded), notes, progress, labels)
    if isinstance(grid, TextGrid):  # the predictions will not line up with such a file's lines
        grid.note_empty_lines()
    rows = rows_without_totals(gathered, schema, request, notes)
    lines = gathered.lines[rows]

    def column_at(place: int, source: str) -> Column:
        column, term = replace(gathered.columns[place].take(rows), name=source), terms[place]
        if isinstance(column, Numbers):
            return term.column_of(column.values) if isinstance(term, DateTerm) else column  # a duration, in days
        if schema.kinds[place] is ColumnKind.DURATION and isinstance(term, DateTerm):
            return read_durations(column)
        if isinstance(term, CategoryTerm) and not _has_dates_spelt_otherwise(term, column):
            return column
        dates = read_dates(column, request.date_order, lambda row: schema.place(lines[row], place), notes)
        return _as_levels(dates, term) if isinstance(term, CategoryTerm) else dates

    return NewRows(name, list(map(column_at, places, encoding.sources)), rows, notes)


def _grid(encoding: Encoding, content: Content, request: Request, notes: Notes, may_be_utf8: bool) -> Grid:
    """The usual layout is found from the numbers, and new rows may have none, or none at their top."""
    before, is_text = list(notes), not (request.format == "parquet" or is_parquet(content))

    def plain_grid() -> TextGrid:
        notes[:] = before
        return _plain_grid(open_source(content, request, notes, may_be_utf8), request, notes)

    try:
        grid, _, _ = open_grid(content, request, notes, may_be_utf8)
    except InputError as error:
        if not is_text:
            raise
        plain = plain_grid()
        if isinstance(error, NoNumbersError) or set(encoding.sources) <= set(plain.schema.names):
            return plain
        raise
    if not is_text or grid.sample[0].line <= request.skip_lines + 2:
        return grid
    # Rows that lack their numbers look like a second header, or a line of units.
    usual_notes, plain = list(notes), plain_grid()
    skipped = [row.cells for row in plain.sample if row.line < grid.sample[0].line]
    lack_numbers = all(
        is_missing(cell)
        for row in skipped
        for j in grid.schema.columns_of(ColumnKind.NUMBER)
        for cell in row[j : j + 1]
    )
    if skipped and lack_numbers and set(encoding.sources) <= set(plain.schema.names):
        return plain
    notes[:] = usual_notes
    return grid


def _plain_grid(source: Source, request: Request, notes: Notes) -> TextGrid:
    """The first line is the header and every other is a row."""
    first = next((line for line in source.head if line.strip() and not line.startswith("# ")), "")
    delimiter = next((mark for mark in (*"\t;|,", source.delimiter) if mark and mark in first), ",")
    source = replace(source, delimiter=None if request.format == "whitespace" else delimiter)
    records = [record for record in source.records() if not record.is_comment]
    has_header = request.header is not False
    if not (sample := records[has_header:]):
        raise InputError("it has a header but no rows" if records else "it is empty")
    names, line = records[0].cells if has_header else [""] * len(sample[0].cells), sample[0].line
    schema, shape = Schema(names, column_kinds(sample, names), has_header), Shape(source.delimiter, len(names), [], [])
    layout = Layout(schema, line, source.offset_of(line), Bottom(len(source.content), []), sample, shape)
    return TextGrid(source, layout, request.ignore_remarks, notes)


def _places(schema: Schema, encoding: Encoding, request: Request, notes: Notes) -> list[int]:
    """By --x, or else by name, or else by position if the fit or the file has no names."""
    sources = encoding.sources
    if request.x is not None:
        places = [find_column(schema, name) for name in names_in_option(schema, request.x)]
    elif set(sources) <= set(schema.labels) or (encoding.is_named and schema.has_header):
        return [_by_name(schema, source) for source in sources]
    else:
        places = [place for place, kind in enumerate(schema.kinds) if kind is not ColumnKind.EMPTY]
        notes.add(f"taking the columns, in their order, for {listed(sources)}")
    if len(places) != len(sources) or len(set(places)) < len(places):
        raise InputError(
            f"the fit needs {len(sources)} different column(s), for {listed(sources)}, but there are "
            f"{len(set(places))}; name them in that order with --x"
        )
    return places


def _is_text(term: Term, kind: ColumnKind) -> bool:
    """Levels that were numbers are read as numbers, so that 2.0 is the level 2. Text keeps its spelling, as 007."""
    if isinstance(term, CategoryTerm):
        return kind is ColumnKind.TEXT or any(isinstance(level, str) for level in term.levels)
    return isinstance(term, DateTerm) and (kind is ColumnKind.DURATION or not term.is_duration)


def _has_dates_spelt_otherwise(term: CategoryTerm, column: Categories) -> bool:
    """As when the level is pandas' 2024-01-31 00:00:00, and the file has 31/01/2024."""
    are_iso = all(isinstance(level, str) and level[4:5] == "-" and is_date(level) for level in term.levels)
    return are_iso and not set(column.levels_present()) <= set(term.levels)


def _as_levels(dates: Dates, term: CategoryTerm) -> Categories:
    own = read_dates(Categories(term.name, np.arange(len(term.levels)), term.levels), "ymd", str, Notes())
    level_of, found = dict(zip(as_categories(own).labels(), term.levels, strict=True)), as_categories(dates)
    return replace(found, levels=[level_of.get(moment, moment) for moment in found.levels])


def _by_name(schema: Schema, source: str) -> int:
    if source.strip().isdigit() and source not in schema.labels:  # as an option's value it would be a position
        raise InputError(f"there is no column {source!r}; name the fit's columns in their order with --x")
    try:
        return find_column(schema, source)
    except InputError as error:
        raise InputError(f"{error}; if the fit's columns have other names here, give those with --x") from None
