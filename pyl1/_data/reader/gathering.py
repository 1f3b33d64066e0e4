"""One pass over a table, which gathers the columns that may be used."""

from dataclasses import dataclass

import numpy as np

from ..._base.errors import InputError
from ..._base.inputs import Rows
from ..._base.progress import Progress
from ..columns import Categories, Numbers
from .blocks import Block, Grid, Wanted
from .collectors import CellError, NumberCollector, TextCollector
from .growing import GrowingArray
from .notes import Notes
from .numerals import DecimalMark, decimal_mark, is_missing, plain, tidy
from .request import Request
from .schema import ColumnKind
from .totals import labels_of_totals

# A total's label stands in one of the first columns of text.
_LABEL_COLUMNS = 3
_PROGRESS_STEPS = 1000
# Rows enough to see whether the parser can be asked for a column's doubles. A wrong guess costs only time.
_PLAIN_SAMPLE = 50


@dataclass
class Gathered:
    columns: dict[int, Numbers | Categories]
    lines: Rows
    """Each row's line in the file."""
    labels_of_totals: dict[int, str]
    """By line."""
    words_for_numbers: dict[int, tuple[int, str]]
    """Those of the labels that stand in a column of numbers, each with that column."""


def gather(
    grid: Grid, numbers: set[int], texts: set[int], request: Request, notes: Notes, progress: Progress | None
) -> Gathered:
    schema = grid.schema
    mark = DecimalMark(request.decimal, True) if request.decimal else _mark_in_sample(grid, numbers, notes)
    number_collectors = {
        column: NumberCollector(
            column,
            schema.label(column),
            schema.place,
            DecimalMark(".", True) if column in grid.typed else mark,
            grid.delimiter,
            request.exact,
            schema.kinds[column] is ColumnKind.LOGICAL,
            notes,
        )
        for column in sorted(numbers)
    }
    collectors: dict[int, NumberCollector | TextCollector] = {j: TextCollector(j, schema.label(j)) for j in texts}
    collectors |= number_collectors
    with_labels = [j for j in schema.columns_of(ColumnKind.TEXT, ColumnKind.DATE)[:_LABEL_COLUMNS] if j not in numbers]
    with_labels = [] if request.totals == "keep" else with_labels
    is_choice_open = request.x is None and request.formula is None
    empty = [j for j in schema.columns_of(ColumnKind.EMPTY) if j not in collectors and is_choice_open]
    plain_columns = set() if request.exact else {j for j in numbers if j in grid.typed or _seems_plain(grid, j, mark)}

    lines = GrowingArray()
    labels: dict[int, str] = {}
    for block in grid.blocks(Wanted(plain_columns, set(collectors), {*with_labels, *empty}, mark.mark)):
        _add(block, list(collectors.values()))
        for column in with_labels:
            labels |= labels_of_totals(block.texts[column], block.lines)
        for column in empty:
            _require_empty(grid, block, column)
        lines.extend(block.lines, block.done)
        if progress:
            progress(int(block.done * _PROGRESS_STEPS), _PROGRESS_STEPS)
    if not lines:
        return Gathered({}, np.empty(0, dtype=np.intp), {}, {})
    words = {
        line: (column, label)
        for column, collector in number_collectors.items()
        for line, label in collector.labels_of_totals.items()
    }
    labels |= {line: label for line, (_, label) in words.items()}
    return Gathered({j: collector.result() for j, collector in collectors.items()}, lines.result(), labels, words)


def _add(block: Block, collectors: list[NumberCollector | TextCollector]) -> None:
    """Of several faulty cells, the one on the first line is reported."""
    errors = []
    for collector in collectors:
        try:
            collector.add(block)
        except CellError as error:
            errors.append(error)
    if errors:
        raise min(errors, key=lambda error: error.line)


def _mark_in_sample(grid: Grid, numbers: set[int], notes: Notes) -> DecimalMark:
    columns = (
        [(grid.schema.place(row.line, j), row.cells[j]) for row in grid.sample if j < len(row.cells)]
        for j in sorted(numbers - grid.typed)
    )
    return decimal_mark(columns, grid.delimiter, notes)


def _seems_plain(grid: Grid, column: int, mark: DecimalMark) -> bool:
    cells = [row.cells[column] for row in grid.sample[:_PLAIN_SAMPLE] if column < len(row.cells)]
    return all(is_missing(cell) or plain(cell, mark.mark) == cell.replace(mark.mark, ".") for cell in cells)


def _require_empty(grid: Grid, block: Block, column: int) -> None:
    """A column with no name and nothing in the first rows was not chosen, so nothing may turn up in it."""
    texts = block.texts[column]
    cells = texts if isinstance(texts, list) else texts.unique().to_pylist()
    if filled := next((cell for cell in cells if not is_missing(tidy(cell))), None):
        row = (texts if isinstance(texts, list) else texts.to_pylist()).index(filled)
        raise InputError(
            f"{grid.schema.place(block.lines[row], column)}: this column has no name and is empty above; "
            "say which columns to use with --x and --y"
        )
