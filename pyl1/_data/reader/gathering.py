"""Makes one pass over a table's blocks, and joins the wanted columns with one collector each.

The same pass finds the labels of totals, and watches the columns that were empty in the sample.
"""

from collections.abc import Container
from dataclasses import dataclass

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Rows
from ..._base.progress import Progress
from ..columns import Categories, Numbers
from .blocks import Block, Grid, Wanted
from .collectors import CellError, GrowingArray, NumberCollector, TextCollector, distinct_cells
from .notes import Notes
from .numerals import DecimalMark, as_literal, decimal_mark, is_missing
from .request import Request
from .schema import ColumnKind, kind_of
from .totals import labels_of_totals

# A total's label is sought in this many of the first text or date columns. By judgement.
_LABEL_COLUMNS = 3
# The resolution of the progress bar.
_PROGRESS_STEPS = 1000
# The rows examined before the parser is asked for a column as doubles. By judgement; a wrong guess costs only time.
_PLAIN_SAMPLE = 50


@dataclass
class Gathered:
    columns: dict[int, Numbers | Categories]
    lines: Rows
    """Each row's line in the file."""
    labels_of_totals: dict[int, str]
    """Maps a line to its label, such as Total."""
    words_for_numbers: dict[int, tuple[int, str]]
    """Maps a line to (column, label), for the labels that stand in a column of numbers."""
    late_kinds: dict[int, ColumnKind]
    """The kinds of the columns that were empty in the sample and hold values further down."""


def gather(
    grid: Grid,
    numbers: set[int],
    texts: set[int],
    request: Request,
    notes: Notes,
    progress: Progress | None,
    as_labels: Container[int] = (),
) -> Gathered:
    """Read the columns at the positions `numbers` as numbers, and those at `texts` as text.

    Stored strings are kept verbatim if they are words, or if they are wanted `as_labels` whatever they spell.
    """
    schema = grid.schema
    verbatim = {j for j in schema.strings if j in as_labels or schema.kinds[j] is ColumnKind.TEXT}
    mark = DecimalMark(request.decimal, True) if request.decimal else _mark_in_sample(grid, numbers, notes)
    number_collectors = {column: NumberCollector(grid, column, mark, request, notes) for column in sorted(numbers)}
    collectors: dict[int, NumberCollector | TextCollector] = {j: TextCollector(j, schema, j in verbatim) for j in texts}
    collectors |= number_collectors
    with_labels = [j for j in schema.columns_of(ColumnKind.TEXT, ColumnKind.DATE)[:_LABEL_COLUMNS] if j not in numbers]
    with_labels = [] if request.totals == "keep" else with_labels
    # An empty column is watched for values only if it could then become the response or a predictor.
    chooses_x = request.x is None and request.formula is None
    empty = [j for j in schema.columns_of(ColumnKind.EMPTY) if j not in collectors]
    empty = [j for j in empty if (request.leaves_columns_open if schema.names[j] else chooses_x)]
    as_doubles = {j for j in numbers if not request.keeps_text_of(j)}
    plain_columns = {j for j in as_doubles if j in grid.typed or _seems_plain(grid, j, mark)}

    lines = GrowingArray()
    labels: dict[int, str] = {}
    late_kinds: dict[int, ColumnKind] = {}
    for block in grid.blocks(Wanted(plain_columns, set(collectors), {*with_labels, *empty}, mark.mark)):
        _add(block, list(collectors.values()))
        for column in with_labels:
            labels |= labels_of_totals(block.texts[column], block.lines)
        for column in empty:
            if column not in late_kinds and (kind := _kind_in_block(grid, block, column)) is not ColumnKind.EMPTY:
                late_kinds[column] = kind
        lines.extend(block.lines, block.fraction_read)
        if progress:
            progress(int(block.fraction_read * _PROGRESS_STEPS), _PROGRESS_STEPS)
    if not lines:
        return Gathered({}, np.empty(0, dtype=np.intp), {}, {}, {})
    words = {
        line: (column, label)
        for column, collector in number_collectors.items()
        for line, label in collector.labels_of_totals.items()
    }
    labels |= {line: label for line, (_, label) in words.items()}
    columns = {j: collector.result() for j, collector in collectors.items()}
    return Gathered(columns, lines.result(), labels, words, late_kinds)


def _add(block: Block, collectors: list[NumberCollector | TextCollector]) -> None:
    """Give the block to every collector. Of several faulty cells, the one on the earliest line is reported."""
    errors = []
    for collector in collectors:
        try:
            collector.add(block)
        except CellError as error:
            errors.append(error)
    if errors:
        raise min(errors, key=lambda error: error.line)


def _mark_in_sample(grid: Grid, numbers: set[int], notes: Notes) -> DecimalMark:
    """Infer the decimal mark from the sample of the numeric columns that are stored as text."""
    columns = (
        [(grid.schema.place(row.line, j), row.cells[j]) for row in grid.sample if j < len(row.cells)]
        for j in sorted(numbers - grid.typed)
    )
    return decimal_mark(columns, grid.delimiter, notes)


def _seems_plain(grid: Grid, column: int, mark: DecimalMark) -> bool:
    """Whether the column's first cells are missing or bare numbers, with no unit and no grouped thousands."""
    cells = [row.cells[column] for row in grid.sample[:_PLAIN_SAMPLE] if column < len(row.cells)]
    return all(is_missing(cell) or as_literal(cell, mark.mark) == cell.replace(mark.mark, ".") for cell in cells)


def _kind_in_block(grid: Grid, block: Block, column: int) -> ColumnKind:
    """The kind that a block shows for a column whose first rows were empty. A value in an unnamed one is refused."""
    cells, places = distinct_cells(block.texts[column])
    filled = [place for place, cell in enumerate(cells) if not is_missing(cell)]
    if filled and not grid.schema.names[column]:
        raise InputError(
            f"{grid.schema.place(block.lines[np.argmax(places == filled[0])], column)}: this column has no name and "
            "is empty above; say which columns to use with --x and --y"
        )
    return kind_of(cells) if filled else ColumnKind.EMPTY
