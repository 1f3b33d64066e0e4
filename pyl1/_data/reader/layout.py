"""Joins the results of `shape`, `header` and `footer`: the byte range of a text's rows, and its columns' schema."""

from dataclasses import dataclass, replace

from ..._base.errors import InputError
from .footer import Bottom, find_bottom
from .header import Top, find_top
from .notes import Notes
from .numerals import is_number, on_one_line
from .port_input import PortInput
from .records import Record
from .request import Request, require_few_enough_columns
from .schema import ColumnKind, Schema, kind_of
from .shape import Shape
from .source import Source


@dataclass(frozen=True)
class Layout:
    schema: Schema
    first_line: int
    """The number of the first line below the header."""
    start: int
    """The byte offset of that line."""
    bottom: Bottom
    sample: list[Record]
    """The rows that lie within the head."""
    shape: Shape


def find_layout(source: Source, request: Request, notes: Notes) -> Layout:
    if source.port_input:
        return _layout_of_port_input(source, source.port_input, notes)
    records = source.records()
    shape = Shape.of(records, source.delimiter)
    records = list(map(shape.as_row, records))
    top = find_top(records, shape, request, notes)
    sample = [record for record in records[top.start :] if not record.is_comment]
    if not sample:
        raise InputError("it has a header but no rows")
    # Comments between the header and the first row are the body's, which notes them.
    first_line = records[top.start].line
    bottom = find_bottom(source, shape, source.offset_of(sample[0].line))
    sample = [record for record in sample if source.offset_of(record.line) < bottom.stop]
    names = _one_name_a_column(top, sample, shape.width, notes)
    schema = Schema(names, column_kinds(sample, names), has_header=top.names is not None)
    if source.is_cards:
        schema = replace(schema, names=["y", *(f"x{j}" for j in range(1, shape.width))], has_fixed_columns=True)
    return Layout(schema, first_line, source.offset_of(first_line), bottom, sample, shape)


def _one_name_a_column(top: Top, sample: list[Record], width: int, notes: Notes) -> list[str]:
    """Pad or cut the header's names to the table's width. If just one is lacking, it is that of R's row names."""
    names, whole = top.names or [], [row.cells for row in sample if len(row.cells) == width]
    last_cells, first_cells = {cells[-1] for cells in whole}, [cells[0] for cells in whole]
    # A last column without a name may be empty, or a unit that a blank split off.
    is_last_data = len(last_cells) > 1 or any(map(is_number, last_cells))
    if names and len(names) == width - 1 and is_last_data:
        count = f"line {top.line} has {len(names)} cell(s) but the rows have {width}"
        advice = f"give --skip-lines {top.line} if it is a title"
        is_measured = any(is_number(cell) and not cell.isdigit() for cell in first_cells)
        if is_measured or len(set(first_cells)) < len(first_cells):
            raise InputError(f"{count}; correct the header, or {advice}")
        notes.add(f"{count}, so the first column is taken for R's row names; {advice}")
        names = ["", *names]
    return [*map(on_one_line, names), *[""] * width][:width]


def column_kinds(sample: list[Record], names: list[str]) -> list[ColumnKind]:
    """Infer each column's kind from the sample, using the rows of full width if there are any."""
    kinds = []
    for column, name in enumerate(names):
        cells = [row.cells[column] for row in sample if len(row.cells) == len(names)]
        cells = cells or [row.cells[column] for row in sample if column < len(row.cells)]
        kind = kind_of(cells)
        if kind is ColumnKind.NUMBER and any(names) and not name and 2 * cells.count("") > len(cells):
            kind = ColumnKind.TEXT  # a remark beside the table
        kinds.append(kind)
    return kinds


def _layout_of_port_input(source: Source, head: PortInput, notes: Notes) -> Layout:
    """The layout of a port's input. Its first line states the size, so nothing is inferred."""
    require_few_enough_columns(head.width)
    records = source.records()
    if records[0].line < head.line:
        notes.add(f"skipping the text above line {head.line}")
    notes.add(f"reading a port's input for {head.routine.upper()}, with the columns {' '.join(head.names)}")
    sample = [record for record in records if record.line > head.line and not record.is_comment]
    schema = Schema(head.names, [ColumnKind.NUMBER] * len(head.names), has_header=False, has_fixed_columns=True)
    shape, bottom = Shape(source.delimiter, head.width, list(range(head.width)), []), Bottom(len(source.content), [])
    return Layout(schema, head.line + 1, source.offset_of(head.line + 1), bottom, sample, shape)
